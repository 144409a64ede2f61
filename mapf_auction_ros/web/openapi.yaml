# What can be read. openapi.py adds the commands and the questions, and turns x-refusals into responses.
openapi: 3.1.0
info:
  title: mapf_auction_ros
  version: "1"
  description: >-
    See a robot fleet and steer it. Units are metres, seconds and radians, in the map's frame.
    Times are by the planner's clock. Answers may gain fields; requests may hold no unknown one.
security: [{}, {token: []}]

paths:
  /api/fleet:
    get:
      summary: The fleet as last reported. Believe it only if `live` is true
      responses:
        "200": {description: The fleet, content: {application/json: {schema: {$ref: "#/components/schemas/Fleet"}}}}
  /api/jobs:
    get:
      summary: The open jobs in the order of their ids, 100 at a time
      parameters: [{name: after, in: query, description: The `next` of the page before, schema: {$ref: "#/components/schemas/Name"}}]
      responses:
        "200": {description: A page, content: {application/json: {schema: {$ref: "#/components/schemas/JobPage"}}}}
      x-refusals: [invalid, no_planner, not_built, no_answer]
  /api/jobs/{id}:
    get:
      summary: Any job that is open, or has ended in the last 7 days
      parameters: [{name: id, in: path, required: true, schema: {$ref: "#/components/schemas/Name"}}]
      responses:
        "200": {description: The job, content: {application/json: {schema: {$ref: "#/components/schemas/Job"}}}}
      x-refusals: [invalid, no_planner, not_built, no_answer, unknown_job]
  /api/paths:
    get:
      summary: Each robot's timed path
      responses:
        "200": {description: By robot, content: {application/json: {schema: {type: object, additionalProperties: {$ref: "#/components/schemas/Path"}}}}}
  /api/clearances:
    get:
      summary: What each robot may drive now
      responses:
        "200": {description: By robot, content: {application/json: {schema: {type: object, additionalProperties: {$ref: "#/components/schemas/Points"}}}}}
  /api/map:
    get:
      summary: Where the pictures of the floor and of Nav2's masks lie
      responses:
        "200": {description: Those that have been received, content: {application/json: {schema: {$ref: "#/components/schemas/Map"}}}}
  /api/map/{layer}.png:
    get:
      summary: One of those pictures. Its first row and column are at its origin
      parameters: [{name: layer, in: path, required: true, schema: {enum: [floor, keepout, speed]}}]
      responses:
        "200": {description: The picture, content: {image/png: {}}}
      x-refusals: [not_found]
  /api/site:
    get:
      summary: The zones and places of the site file
      responses:
        "200": {description: The site, content: {application/json: {schema: {$ref: "#/components/schemas/Site"}}}}
  /api/auctions:
    get:
      summary: The winning bids of the last eight auctions
      responses:
        "200": {description: Latest first, content: {application/json: {schema: {$ref: "#/components/schemas/Auctions"}}}}
  /api/statistics:
    get:
      summary: Goals and waiting in the last hour, pauses left out
      responses:
        "200": {description: The figures, content: {application/json: {schema: {$ref: "#/components/schemas/Statistics"}}}}
  /api/heat:
    get:
      summary: Where robots have waited in that hour
      responses:
        "200": {description: The heat map, content: {application/json: {schema: {$ref: "#/components/schemas/Heat"}}}}
  /api/stream:
    get:
      summary: A WebSocket of changes, each a text message with the schema `Changes`
      description: >-
        A message comes with each report of the planner, and at least once a second. A client that
        reads slowly gets fewer, with nothing missing from the state that they add up to. A browser
        gives its token by offering the subprotocols `mapf-auction` and `token.HEX`, where HEX is
        the token in lower-case hexadecimal.
      responses:
        "101": {description: The stream begins}
      x-refusals: [needs_websocket]
  /api/me:
    get:
      summary: The name and the role of the caller's token
      responses:
        "200": {description: The caller, content: {application/json: {schema: {type: object, required: [name, role], properties: {name: {type: string}, role: {enum: [viewer, operator, editor]}}}}}}
  /api/clock:
    get:
      summary: The server's steady clock, against which the stream's `sent` shows a delay
      responses:
        "200": {description: Seconds, content: {application/json: {schema: {type: object, required: [now], properties: {now: {type: number}}}}}}
  /api/openapi.json:
    get:
      summary: This description
      responses:
        "200": {description: OpenAPI 3.1, content: {application/json: {schema: {type: object}}}}
  /metrics:
    get:
      summary: The fleet's figures for Prometheus
      responses:
        "200": {description: Text format 0.0.4, content: {text/plain: {}}}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Needed where the server has a token_file}
  schemas:
    Name: {type: string, minLength: 1, maxLength: 100}
    Done: {type: object, required: [message], properties: {message: {type: string, description: What was done}}}
    Level: {enum: [ok, warning, error]}
    Points: {type: array, items: {type: array, minItems: 2, maxItems: 2, items: {type: number}}}
    Pose:
      type: [object, "null"]
      required: [x, "y", yaw]
      properties:
        x: &real {type: number}
        "y": *real
        yaw: {type: [number, "null"], description: Null is any heading}
    Summary:
      type: object
      required: &summary_fields [live, age, timeout, read_only, typed, time, paused, level, trouble, problems, queued_tasks, tasks, simulated_work, open_jobs, job_counts, open_gates, requested_gates, closed_places]
      properties: &summary
        live: {type: boolean, description: The planner is reporting. Otherwise all else is old}
        age: {type: [number, "null"], description: Seconds since its last report; null if it has made none}
        timeout: {type: number, description: Seconds of silence after which it counts as gone}
        read_only: &flag {type: boolean}
        typed: {type: boolean, description: "The package's own messages were built. Without them there are no areas, jobs, site or auctions"}
        time: {type: number, description: Of its last report}
        paused: {type: [boolean, "null"], description: Null until the planner has reported}
        level: {enum: [ok, warning, error, unknown], description: Unknown unless `live` is true}
        trouble: {type: string, description: "What concerns the whole fleet, in words"}
        problems: {type: array, items: {type: string}, description: "Its sentences, less that of a pause"}
        queued_tasks: {type: [integer, "null"], description: Goals that wait for a free robot; null if unknown}
        tasks:
          type: array
          description: The oldest 100 of those, with why each waits
          items: {type: object, required: [place, pose, detail], properties: {place: {type: [string, "null"]}, pose: {$ref: "#/components/schemas/Pose"}, detail: {type: string}}}
        simulated_work: {type: [boolean, "null"], description: Whether a simulator gives work of its own; null if none could}
        open_jobs: {type: [integer, "null"], description: "All of them, however few `jobs` lists; null if unknown"}
        job_counts: {type: [object, "null"], additionalProperties: {type: integer}, description: "The same, by state"}
        open_gates: &texts {type: array, items: {type: string}}
        requested_gates: {type: array, items: {type: string}, description: Those that a door's controller should open and grant}
        closed_places:
          type: array
          items: {type: object, required: [name, until], properties: {name: {type: string}, until: {type: [number, "null"], description: Null until it is reopened}}}
    Fleet:
      type: object
      allOf: [{required: *summary_fields}]
      required: [robots, areas, jobs, goals]
      properties:
        <<: *summary
        robots: {type: array, items: {$ref: "#/components/schemas/Robot"}}
        areas: &areas {type: array, items: {$ref: "#/components/schemas/Area"}}
        jobs: &jobs {type: array, items: {$ref: "#/components/schemas/Job"}, description: "At most 300, those that need a person first; then the last few that ended. /api/jobs lists all"}
        goals: &goals {type: array, items: {$ref: "#/components/schemas/Goal"}, description: "Given through this server, oldest first: the open ones, and the last 200 that ended"}
    Robot:
      type: object
      required: [name, state, detail, level, waiting_for, waiting_at, cause, pose, radius, goal, place, job, arrives_in, distance_remaining, battery, goals_reached, service, abilities]
      properties:
        name: &text {type: string}
        state: {enum: [unseen, settling, idle, planning, moving, waiting, queued, blocked, arrived, stalled, silent, too_close, working, charging, out_of_service]}
        detail: {type: string, description: "The state in words, with its cause"}
        level: {$ref: "#/components/schemas/Level"}
        waiting_for: &optional_text {type: [string, "null"]}
        waiting_at: {type: [string, "null"], description: The place or zone for which it waits}
        cause: {type: [string, "null"], description: A code for why it waits; docs/ros-interface.md lists them.}
        pose: &pose {$ref: "#/components/schemas/Pose"}
        radius: *real
        goal: *pose
        place: {type: [string, "null"], description: The name of its goal}
        job: *optional_text
        arrives_in: &optional_real {type: [number, "null"]}
        distance_remaining: *optional_real
        battery: {type: [number, "null"], description: From 0 to 1}
        goals_reached: &whole {type: integer}
        service: {enum: [in, kept, after_job, out]}
        abilities: *texts
    Area:
      type: object
      required: [name, closed, outline, age, detail]
      properties:
        name: *text
        closed: {type: boolean, description: By an operator; otherwise an obstacle is suspected there}
        outline: &points {$ref: "#/components/schemas/Points"}
        age: *real
        detail: *text
    Goal:
      type: object
      required: [id, state, robot, reason, place, pose]
      properties:
        id: {type: [string, "null"], description: Null without the package's own messages}
        state: {enum: [queued, driving, reached, cancelled, aborted, refused, unknown]}
        robot: *optional_text
        reason: {type: string, description: Why it was not reached}
        place: *optional_text
        pose: *pose
    Job:
      type: object
      required: [id, state, detail, robot, priority, stops, stop, loaded, age, on_hold, failure, abilities, start, due, taken, began, ended, expected_end]
      properties:
        id: *text
        state: {enum: [queued, driving, waiting, dwelling, confirming, held, done, cancelled, refused]}
        detail: *text
        robot: *optional_text
        priority: *whole
        stops:
          type: array
          description: "Empty if the job ended before a restart, or over 500 jobs ago; /api/history/job has them"
          items:
            type: object
            required: [place, chosen, pose, dwell, confirm, action, parameters, timeout, arrived, left]
            properties:
              place: *optional_text
              chosen: {type: [string, "null"], description: "The place, if `place` is a group and one has been chosen"}
              pose: *pose
              dwell: *real
              confirm: *flag
              action: *optional_text
              parameters: {type: [object, "null"]}
              timeout: *optional_real
              arrived: *optional_real
              left: *optional_real
        stop: {type: integer, description: "The present one, from 0"}
        loaded: {type: boolean, description: "Its robot has reached the first stop, and so keeps it. If cancelled, until it is confirmed as unloaded"}
        age: *real
        on_hold: *flag
        failure: {type: [integer, "null"], description: The number of the failure of an action that holds it}
        abilities: *texts
        start: *optional_real
        due: *optional_real
        taken: *optional_real
        began: {type: [number, "null"], description: When its robot set off}
        ended: *optional_real
        expected_end: {type: [number, "null"], description: Null while that depends on a person}
    JobPage:
      type: object
      required: [jobs, next, open_jobs]
      properties:
        jobs: {type: array, items: {$ref: "#/components/schemas/Job"}}
        next: {type: [string, "null"], description: The `after` of the next page; null on the last}
        open_jobs: *whole
    Path:
      type: object
      required: [start, poses]
      properties:
        start: *real
        poses:
          type: array
          description: Each is x, y, yaw, and the seconds after `start` at which to be there
          items: {type: array, minItems: 4, maxItems: 4, items: *real}
    Picture:
      type: object
      required: [revision, origin, resolution, width, height]
      properties:
        revision: {type: string, description: Changes with the pixels}
        origin: *pose
        resolution: {type: number, description: Metres a pixel}
        width: *whole
        height: *whole
    Map:
      type: object
      properties: {floor: &picture {$ref: "#/components/schemas/Picture"}, keepout: *picture, speed: *picture}
    Site:
      type: object
      required: [zones, places]
      properties:
        zones:
          type: array
          items:
            type: object
            required: [name, kind, outline, speed, heading, robots]
            properties:
              name: *text
              kind: {enum: [keep_out, slow, one_way, no_stopping, capacity, gate]}
              outline: *points
              speed: *optional_real
              heading: *optional_real
              robots: {type: [integer, "null"], description: That a capacity zone holds at most}
        places:
          type: array
          items:
            type: object
            required: [name, kind, pose, approach, robots, group, dock]
            properties:
              name: *text
              kind: {enum: [station, parking, charger, holding]}
              pose: *pose
              approach: *real
              robots: *texts
              group: *optional_text
              dock: *optional_text
    Auctions:
      type: array
      items:
        type: object
        required: [time, stage, bids]
        properties:
          time: *real
          stage: *text
          bids:
            type: array
            description: In the order of winning. A bid is the seconds until the robot would arrive
            items: {type: object, required: [robot, seconds], properties: {robot: *text, seconds: *real}}
    Statistics:
      type: object
      required: [seconds, goals, goals_an_hour, jobs, jobs_an_hour, causes, waiting_seconds, waiting_share, minutes]
      properties:
        seconds: {type: number, description: That the figures cover}
        goals: *whole
        goals_an_hour: {type: [integer, "null"], description: Null for the first ten seconds}
        jobs: {type: integer, description: That were done. Their stops are no goals}
        jobs_an_hour: {type: [integer, "null"]}
        causes:
          type: array
          description: The eight for which robots waited longest, each with any place or zone
          items: &cause {type: object, required: [cause, name, seconds], properties: {cause: *text, name: *optional_text, seconds: *real}}
        waiting_seconds: {type: number, description: Summed over the robots}
        waiting_share: {type: [number, "null"], description: Of the time for which robots had a goal to reach}
        minutes:
          type: array
          description: Oldest first; the last is not over
          items: {type: object, required: [goals, jobs, waiting_seconds], properties: {goals: *whole, jobs: *whole, waiting_seconds: *real}}
    Heat:
      type: object
      required: [cell, cells]
      properties:
        cell: {type: number, description: The side of a cell}
        cells:
          type: array
          description: "The 2,000 hottest, hottest first: x and y of the centre, and seconds waited"
          items: {type: array, minItems: 3, maxItems: 3, items: *real}
    Event:
      type: object
      required: [id, time, kind, what, text, robot, job, place, other, seconds, by, fields]
      properties:
        id: {type: integer, description: "They rise from 1, and none is given twice"}
        time: {type: number, description: "Of a wait, its beginning, though it is written at its end"}
        kind: {enum: [job, wait, goal, fault, command, planner]}
        what: {type: string, description: "A job's step, a wait's cause, or a command's route; docs/history.md lists them"}
        text: *optional_text
        robot: *optional_text
        job: *optional_text
        place: *optional_text
        other: {type: [string, "null"], description: The robot that was waited for}
        seconds: {type: [number, "null"], description: Of a wait}
        by: {type: [string, "null"], description: Who gave a command}
        fields: {type: [object, "null"], description: Of a command}
    EventPage:
      type: object
      required: [events, next, history, missed]
      properties:
        events: &events {type: array, items: {$ref: "#/components/schemas/Event"}}
        next: {type: [integer, "null"], description: The `after` of the next page; null on the last}
        history: {type: string, description: "If this changes, the history has begun anew: ask from 0"}
        missed: {type: boolean, description: "Events after `after` have been dropped for their age, or there never was that id"}
    PastJob:
      type: object
      required: &past_job_fields [number, id, state, detail, robot, priority, stops, taken, began, ended, start, due, late, spent]
      properties: &past_job
        number: {type: integer, description: Its place in the history}
        id: *text
        state: {enum: [queued, driving, waiting, dwelling, confirming, held, done, cancelled, lost]}
        detail: *text
        robot: *optional_text
        priority: *whole
        stops:
          type: array
          items:
            type: object
            required: [place, chosen, point, action, arrived, left]
            properties: {place: *optional_text, chosen: *optional_text, point: {type: [array, "null"], items: *real}, action: *optional_text, arrived: *optional_real, left: *optional_real}
        taken: *real
        began: *optional_real
        ended: *optional_real
        start: *optional_real
        due: *optional_real
        late: {type: [number, "null"], description: Seconds; null if it was never due}
        spent:
          type: object
          description: Seconds, which add up to its age
          properties: {queued: *real, driving: *real, waiting: *real, at_stops: *real, confirming: *real, held: *real, unrecorded: *real}
    PastJobPage:
      type: object
      required: [jobs, next]
      properties:
        jobs: {type: array, items: {$ref: "#/components/schemas/PastJob"}}
        next: {type: [integer, "null"], description: The `before` of the next page; null on the last}
    JobStory:
      type: object
      allOf: [{required: *past_job_fields}]
      required: [events, waits]
      properties:
        <<: *past_job
        events: *events
        waits:
          type: array
          description: The 20 longest, each summed
          items: {type: object, required: [cause, place, other, seconds], properties: {cause: *text, place: *optional_text, other: *optional_text, seconds: *real}}
    Figures:
      type: object
      required: [start, end, seconds, goals, jobs, jobs_an_hour, goals_an_hour, waiting_seconds, causes, robots, places, heat, step, bars]
      properties:
        start: {type: number, description: As far as the history reaches}
        end: *real
        seconds: {type: number, description: For which the planner ran and was not paused}
        goals: *whole
        goals_an_hour: {type: [integer, "null"]}
        jobs: {type: integer, description: That were done}
        jobs_an_hour: {type: [integer, "null"]}
        jobs_cancelled: *whole
        jobs_with_due: *whole
        jobs_late: *whole
        mean_lateness: {type: [number, "null"], description: Of those that were late}
        worst_lateness: *optional_real
        mean_queued: *optional_real
        mean_under_way: *optional_real
        waiting_seconds: *real
        waiting_share: *optional_real
        causes: {type: array, items: *cause}
        robots:
          type: array
          items:
            type: object
            properties:
              name: *text
              seconds: {type: object, properties: {driving: *real, at_stops: *real, waiting: *real, charging: *real, idle: *real, faulty: *real, out_of_service: *real}}
        places:
          type: array
          description: Those that were used, with the share of the time for which a robot stood there
          items: {type: object, properties: {name: *text, kind: {enum: [station, charger]}, share: *real}}
        heat: {$ref: "#/components/schemas/Heat"}
        step: {type: number, description: The seconds of each bar}
        bars: {type: array, items: {type: object, properties: {start: *real, jobs: *whole, goals: *whole, waiting_seconds: *real}}}
    Reel:
      type: object
      required: [times, robots, fleet, site_number, site]
      properties:
        times: {type: array, items: *real, description: Of its frames. Empty if nothing later was recorded}
        robots:
          type: object
          additionalProperties:
            type: object
            properties:
              poses: {type: array, items: {type: array, items: *real}, description: "x, y and yaw in each frame"}
              states: &frames {type: array, items: {type: object}, description: "Each has a `frame`, and the fields that changed in it. The first has all"}
        fleet: *frames
        site_number: {type: [integer, "null"]}
        site: &optional_site {anyOf: [{$ref: "#/components/schemas/Site"}, {type: "null"}]}
    SiteFile:
      type: object
      required: [file, revision, versions, site, fault]
      properties:
        file: {type: string, description: On the planner's machine}
        revision: {type: string, description: Changes with the file}
        versions: {type: array, description: Latest first, items: {type: object, properties: {name: *text, saved: {type: number, description: Unix time}}}}
        site: *optional_site
        fault: {type: [string, "null"], description: Why the file is no site}
    SiteVerdict:
      type: object
      required: [unreachable, faults, jobs]
      properties:
        unreachable: &reasons {type: array, items: {type: object, required: [name, why], properties: {name: *text, why: *text}}}
        faults: {type: array, items: *text, description: Why the site is not well formed}
        jobs: *reasons
    SiteSaved: {type: object, required: [revision, message], properties: {revision: *text, message: *text}}
    Changes:
      type: object
      description: >-
        The parts that have changed. `robots`, `paths` and `clearances` hold only the robots that
        have, with null for one that has left. Every other part replaces the last one whole.
      required: [whole, sent]
      properties:
        whole: {type: boolean, description: "True in the first message, which has every part"}
        sent: {type: number, description: "Seconds on the server's steady clock, by which a client can tell that it lags"}
        fleet: {$ref: "#/components/schemas/Summary"}
        robots: {type: object, additionalProperties: {anyOf: [{$ref: "#/components/schemas/Robot"}, {type: "null"}]}}
        paths: {type: object, additionalProperties: {anyOf: [{$ref: "#/components/schemas/Path"}, {type: "null"}]}}
        clearances: {type: object, additionalProperties: {anyOf: [*points, {type: "null"}]}}
        map: {$ref: "#/components/schemas/Map"}
        site: {$ref: "#/components/schemas/Site"}
        auctions: {$ref: "#/components/schemas/Auctions"}
        statistics: {$ref: "#/components/schemas/Statistics"}
        heat: {$ref: "#/components/schemas/Heat"}
        areas: *areas
        jobs: *jobs
        goals: *goals
