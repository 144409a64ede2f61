import js from "@eslint/js";
import globals from "globals";

// Names and reasons come from outside, so nothing may be written into the page as markup.
const MARKUP = ["innerHTML", "outerHTML", "insertAdjacentHTML", "write", "setHTMLUnsafe"];

export default [
  { ignores: ["*", "!mapf_auction_ros/"] },
  {
    files: ["mapf_auction_ros/web/page/**/*.js"],
    languageOptions: { ecmaVersion: 2022, globals: globals.browser },
    rules: {
      ...js.configs.recommended.rules,
      eqeqeq: "error",
      "no-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": ["error", ...MARKUP.map((property) => ({ property }))],
    },
  },
];
