openapi: 3.0.3
info:
  title: smpw
  version: "1"
  description: >-
    ECSS SMP simulations of sandboxed models. Upload a scenario, create simulations of it, and drive them.
    Times in answers are seconds of simulation time. Under /v1, later releases only add: routes, optional keys of
    requests, keys of answers, kinds of event, and words to the lists under x-extensible-enum.
  license: { name: MIT }
servers:
  - url: /
security:
  - token: []
paths:
  /health:
    get:
      operationId: health
      summary: Tell that the service answers
      security: []
      responses:
        "200":
          description: It does.
          content:
            application/json:
              schema: { type: object, required: [status], properties: { status: { type: string, enum: [ok] } } }
  /openapi.yaml:
    get:
      operationId: describe
      summary: Fetch this description
      responses:
        "200":
          description: The description.
          content: { application/yaml: {} }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/scenarios:
    get:
      operationId: listScenarios
      summary: List the scenarios
      responses:
        "200":
          description: All of them.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Scenario" } }
        4XX: { $ref: "#/components/responses/Problem" }
    post:
      operationId: uploadScenario
      summary: Upload and compile a scenario
      description: >-
        The files are bundles, packages and SMDL documents, each under its file name, which may hold folders.
        If one is called smpw.toml, it says which are inputs. They reach no file of the server. A service
        with --trust takes only code that is signed, in the bundle or in a further file NAME.minisig.
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [file]
              properties:
                file: { type: array, minItems: 1, maxItems: 1000, items: { type: string, format: binary } }
      responses:
        "201":
          description: The scenario.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Scenario" }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/scenarios/{id}:
    parameters: [$ref: "#/components/parameters/Id"]
    delete:
      operationId: deleteScenario
      summary: Delete a scenario that has no simulations
      responses:
        "204": { description: It is gone. }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations:
    get:
      operationId: listSimulations
      summary: List the simulations
      responses:
        "200":
          description: All of them.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Status" } }
        4XX: { $ref: "#/components/responses/Problem" }
    post:
      operationId: createSimulation
      summary: Create a simulation, in Standby and with the values that its smpw.toml sets
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [scenario]
              properties:
                scenario: { type: string, description: The id of a scenario. }
      responses:
        "201": { $ref: "#/components/responses/Status" }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations/{id}:
    parameters: [$ref: "#/components/parameters/Id"]
    get:
      operationId: getSimulation
      summary: Tell a simulation's status, even while a model spins
      responses:
        "200": { $ref: "#/components/responses/Status" }
        4XX: { $ref: "#/components/responses/Problem" }
    delete:
      operationId: deleteSimulation
      summary: Hold, exit and delete a simulation
      responses:
        "204": { description: It is gone. }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations/{id}/run:
    parameters: [$ref: "#/components/parameters/Id"]
    post:
      operationId: run
      summary: Run from Standby
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                for:
                  type: string
                  example: 10min
                  description: Run every event up to and including this much later. Without it, until no event is left.
                speed: { type: number, minimum: 0, exclusiveMinimum: true, description: Simulated seconds in a real one. }
                record:
                  type: array
                  items: { type: string }
                  example: [/Sat/Battery.*]
                  description: Paths to sample, into the recording and the events.
                every:
                  type: string
                  example: 10s
                  description: The time between samples. Without it, each instant that has events gives one.
                wait: { type: boolean, description: Whether to answer only at the end. The default is whether `for` is given. }
      responses:
        "200": { $ref: "#/components/responses/Status" }
        "202": { $ref: "#/components/responses/Status" }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations/{id}/step:
    parameters: [$ref: "#/components/parameters/Id"]
    post:
      operationId: step
      summary: Run the next instants that have events
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                instants: { type: integer, minimum: 1, default: 1 }
                record: { type: array, items: { type: string }, description: "Paths to sample, as a run does." }
                every: { type: string, example: 10s, description: The time between samples. }
      responses:
        "200": { $ref: "#/components/responses/Status" }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations/{id}/hold:
    parameters: [$ref: "#/components/parameters/Id"]
    post:
      operationId: hold
      summary: Hold the run under way, if there is one, after its present instant
      responses:
        "200": { $ref: "#/components/responses/Status" }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations/{id}/breakpoint:
    parameters: [$ref: "#/components/parameters/Id"]
    get:
      operationId: store
      summary: Store a breakpoint, in Standby
      responses:
        "200":
          description: The breakpoint, as `smpw run --store` writes it.
          content:
            application/octet-stream:
              schema: { type: string, format: binary }
        4XX: { $ref: "#/components/responses/Problem" }
    put:
      operationId: restore
      summary: Restore a breakpoint, in Standby
      parameters: [$ref: "#/components/parameters/Client"]
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema: { type: string, format: binary }
      responses:
        "200": { $ref: "#/components/responses/Status" }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations/{id}/inventory:
    parameters: [$ref: "#/components/parameters/Id"]
    get:
      operationId: inspect
      summary: List the packages, instances, links and events, as `smpw inspect --json` does
      responses:
        "200":
          description: The inventory.
          content:
            application/json:
              schema:
                type: object
                required: [bundles, packages, instances, links, events]
                properties:
                  bundles: { type: array, items: { type: object } }
                  packages: { type: array, items: { type: object } }
                  instances: { type: array, items: { type: object } }
                  links: { type: array, items: { type: object } }
                  events: { type: array, items: { type: object } }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations/{id}/values:
    parameters: [$ref: "#/components/parameters/Id"]
    get:
      operationId: read
      summary: Read fields, failures and properties, all at one instant
      parameters:
        - name: path
          in: query
          required: true
          description: A path, which may hold wildcards.
          example: [/Sat/Battery.voltage]
          schema: { type: array, minItems: 1, maxItems: 1000, items: { type: string } }
      responses:
        "200":
          description: The values by absolute path. One in quarantine is null.
          content:
            application/json:
              schema:
                type: object
                required: [time, values]
                properties:
                  time: { type: number }
                  values: { $ref: "#/components/schemas/Values" }
        4XX: { $ref: "#/components/responses/Problem" }
    patch:
      operationId: write
      summary: Set fields, failures and properties in order, all at one instant
      description: If a path or the type or range of a value is wrong, none is set.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: array
              minItems: 1
              maxItems: 1000
              items:
                type: object
                additionalProperties: false
                required: [path, value]
                properties:
                  path: { type: string, example: /Sat/Battery.capacity }
                  value: { $ref: "#/components/schemas/Value" }
      responses:
        "204": { description: They are set. }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations/{id}/invoke:
    parameters: [$ref: "#/components/parameters/Id"]
    post:
      operationId: invoke
      summary: Call an operation, or execute an entry point
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [path]
              properties:
                path: { type: string, example: /Sat/Computer.Resume }
                arguments: { $ref: "#/components/schemas/Values" }
      responses:
        "200":
          description: The out and in-out parameters by name, and the return value as `return`.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Values" }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations/{id}/recording:
    parameters: [$ref: "#/components/parameters/Id"]
    get:
      operationId: fetchRecording
      summary: Fetch every sample of the latest run that recorded
      responses:
        "200":
          description: CSV, as `smpw run --out` writes it.
          content: { text/csv: {} }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations/{id}/events:
    parameters: [$ref: "#/components/parameters/Id"]
    get:
      operationId: streamEvents
      summary: Stream samples, log messages and changes of status
      parameters:
        - name: after
          in: query
          description: The id of the last event that has been seen. The header Last-Event-ID wins over it.
          schema: { type: integer, minimum: 0, default: 0 }
        - name: follow
          in: query
          description: Whether to wait for further events, until the simulation is deleted.
          schema: { type: boolean, default: true }
      responses:
        "200":
          description: >-
            Server-sent events with JSON data: `sample` (time, values), `log` (time, sender, kind, message),
            `status` (a Status), and `gap` (lost) in place of events that are no longer kept.
          content: { text/event-stream: {} }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations/{id}/session:
    parameters: [$ref: "#/components/parameters/Id"]
    post:
      operationId: ask
      summary: Send a request of the session's protocol, such as force, speed, subscribe, explore or reset
      description: docs/protocol.md has the verbs and their keys.
      parameters:
        - $ref: "#/components/parameters/Client"
        - name: dialect
          in: query
          description: How the answer gives the values that JSON lacks.
          schema: { type: string, enum: [plain, javascript, python], default: plain }
        - name: wait
          in: query
          description: Whether a run or a step is answered at its end. Otherwise its outcome is a message.
          schema: { type: boolean, default: true }
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              minProperties: 1
              maxProperties: 1
              additionalProperties: { type: object }
            example: { force: { path: /Sat/WingA.flux, value: 0 } }
      responses:
        "200":
          description: What the request gives.
          content:
            application/json:
              schema: { type: object, required: [value] }
            application/octet-stream:
              schema: { type: string, format: binary }
        "202":
          description: The run has started.
          content:
            application/json:
              schema: { type: object }
        4XX: { $ref: "#/components/responses/Problem" }
  /v1/simulations/{id}/messages:
    parameters: [$ref: "#/components/parameters/Id"]
    get:
      operationId: collectMessages
      summary: Fetch a client's messages of the session's protocol
      parameters:
        - $ref: "#/components/parameters/Client"
        - name: after
          in: query
          description: The position of the last answer. Without it, the messages are the log so far.
          schema: { type: integer, minimum: 0 }
        - name: wait
          in: query
          description: Whether to wait up to a second for news.
          schema: { type: boolean, default: true }
      responses:
        "200":
          description: The messages, which docs/protocol.md describes.
          content:
            application/json:
              schema:
                type: object
                required: [messages, position, lost, subscribed, closed, status]
                properties:
                  messages: { type: array, items: { type: object } }
                  position: { type: integer }
                  lost: { type: integer }
                  subscribed: { type: boolean }
                  closed: { type: boolean }
                  status: { type: object }
        4XX: { $ref: "#/components/responses/Problem" }
components:
  securitySchemes:
    token: { type: http, scheme: bearer }
  parameters:
    Id: { name: id, in: path, required: true, schema: { type: string } }
    Client:
      name: client
      in: query
      description: A number that a client of the protocol has chosen. Its subscriptions are its own.
      schema: { type: integer, minimum: 0 }
  responses:
    Status:
      description: The status of the simulation.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Status" }
    Problem:
      description: >-
        401 without the token, 404 for an unknown id, 409 for the wrong state or a model's fault, 413 for too large a
        body, 422 for a wrong file, path or value, and 429 at a limit.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
  schemas:
    Value:
      description: >-
        A number, a Boolean, text, an array, or an object for a structure. A duration is its seconds, a literal its
        name, a date is in ISO 8601, and NaN, inf and -inf are text. For any other type than text, text is read as
        `smpw run --set` reads it.
    Values:
      type: object
      additionalProperties: { nullable: true, allOf: [$ref: "#/components/schemas/Value"] }
    Scenario:
      type: object
      required: [id, title, packages, warnings]
      properties:
        id: { type: string }
        title: { type: string }
        packages: { type: array, items: { type: string } }
        warnings: { type: array, items: { type: string } }
    Status:
      type: object
      required: [id, scenario, state, time]
      properties:
        id: { type: string }
        scenario: { type: string }
        title: { type: string, description: That of its scenario. }
        state: { type: string, example: Standby, description: The state of the simulator. }
        time: { type: number }
        ending:
          type: string
          description: Why the latest run ended, once it has. A step that has run all its instants gives condition_met.
          x-extensible-enum: [completed, out_of_events, condition_met, interrupted, held, exited, aborted, time_limit, failed]
        error: { $ref: "#/components/schemas/Problem" }
    Problem:
      type: object
      required: [kind, message]
      properties:
        kind: { type: string, x-extensible-enum: [request, input, exception, fault] }
        exception: { type: string, description: The class of an SMP exception. }
        rendered: { type: string, description: An exception as the command line prints it. }
        model: { type: string, description: The model that had a fault. }
        time: { type: number, description: The simulation time of a fault. }
        message: { type: string }
