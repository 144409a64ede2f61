// Requests to the server. Addresses are relative, so that a proxy may serve the page in a folder.

const TOKEN_KEY = "mapf-auction-token";
const PATIENCE = 15000; // milliseconds; longer than the server waits for the planner

export function token() {
  return sessionStorage.getItem(TOKEN_KEY) ?? "";
}

/** It is kept for as long as the tab is. @param {string} value */
export function setToken(value) {
  sessionStorage.setItem(TOKEN_KEY, value);
}

/** @param {string} route @param {object} [body] makes it a command */
export function request(route, body, patience = PATIENCE) {
  return fetch(`api/${route}`, {
    method: body ? "POST" : "GET",
    body: JSON.stringify(body),
    headers: {
      ...(body && { "Content-Type": "application/json" }),
      ...(token() && { Authorization: `Bearer ${token()}` }),
    },
    signal: AbortSignal.timeout(patience),
  });
}

/** @param {string} route @param {Record<string, unknown>} fields those that are empty are left out */
export function withQuery(route, fields) {
  const given = Object.entries(fields).filter(
    ([, value]) => value !== "" && (value ?? null) !== null,
  );
  return `${route}?${new URLSearchParams(given.map(([name, value]) => [name, `${value}`]))}`;
}

/**
 * It never throws.
 * @param {Parameters<typeof request>} asked
 * @returns {Promise<{value?: any, error: string, code?: string}>}
 */
export async function answerTo(...asked) {
  try {
    const response = await request(...asked);
    if (response.ok) return { value: await response.json(), error: "" };
    const body = await response
      .clone()
      .json()
      .catch(() => null);
    return { error: await reasonOf(response), code: body?.code };
  } catch {
    return { error: "the server did not answer" };
  }
}

/** A proxy's refusal is not JSON. @param {Response} response @returns {Promise<string>} */
export async function reasonOf(response) {
  const body = await response.json().catch(() => null);
  return body?.error ?? `the server answered ${response.status} ${response.statusText}`;
}
