# The server takes its routes, their parameters and who may call them from here, and the first
# path that matches wins. openapi.py adds the schemas of the protos' messages.
openapi: 3.1.0
info:
  title: Stockade
  description: >-
    Protects supply systems and networks against disruption. Submit a problem and a question as a
    job, follow it, and fetch its result. A caller reaches only its own jobs. Messages are the
    protos' JSON with snake_case names, as in Stockade's files.
security:
  - token: []
  - {}

x-shared:
  - &id
    { name: id, in: path, required: true, description: The job's id., schema: { type: string } }
  - &example
    { name: name, in: path, required: true, schema: { $ref: "#/components/schemas/ExampleName" } }
  - &with_result
    name: result
    in: query
    description: Whether a finished job comes with its result.
    schema: { type: boolean, default: true }
  - &label
    name: label
    in: query
    schema: { type: array, items: { $ref: "#/components/schemas/Label" } }
  - &body
    required: true
    content:
      application/json:
        schema: { $ref: "#/components/schemas/Request" }
        example:
          problem:
            supply:
              facilities: [{ id: Lyon, capacity: [60] }, { id: Milan, capacity: [30] }]
              customers: [{ id: Paris, demand: [40], unit_costs: [3, 5] }]
              lost_sale_cost: 100
            protection: { budget: 1 }
            threat: { attack: { budget: 1 } }
      multipart/form-data:
        schema: { $ref: "#/components/schemas/Form" }
        example: { example: max-flow, attacks: 1 }
  - &job
    application/json: { schema: { $ref: "#/components/schemas/Job" } }
  - &workbook
    description: A workbook, as an attachment.
    content:
      application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
        schema: { type: string, format: binary }
  - &errors
    "400": { $ref: "#/components/responses/BadRequest" }
    "401": { $ref: "#/components/responses/Unauthorized" }
    "403": { $ref: "#/components/responses/Forbidden" }
    "429": { $ref: "#/components/responses/TooManyRequests" }
    "503": { $ref: "#/components/responses/Unavailable" }
  - &lookup_errors
    <<: *errors
    "404": { $ref: "#/components/responses/NotFound" }
  - &state_errors
    <<: *lookup_errors
    "409": { $ref: "#/components/responses/Conflict" }
  - &body_errors
    <<: *lookup_errors
    "408": { $ref: "#/components/responses/Timeout" }
    "413": { $ref: "#/components/responses/TooLarge" }
    "415": { $ref: "#/components/responses/UnsupportedType" }
  - &details
    application/problem+json: { schema: { $ref: "#/components/schemas/ProblemDetails" } }
  - &text { type: string }
  - &texts { type: array, items: { type: string } }
  - &remarks { type: array, items: { $ref: "#/components/schemas/Remark" } }

paths:
  /v1/jobs:
    post:
      operationId: submit_job
      tags: [jobs]
      summary: Submit a request, or a file with options
      parameters:
        - name: Idempotency-Key
          in: header
          description: >-
            The job's request id, which makes the call safe to repeat: the same key gives the same
            job, or 409 if the request differs.
          schema: { type: string, maxLength: 128 }
        - name: traceparent
          in: header
          description: The W3C trace context that the job's spans join.
          schema: *text
        - <<: *label
          description: The job's labels.
        - name: priority
          in: query
          description: Among one caller's jobs, a higher one starts first.
          schema: { type: integer, format: int32 }
      requestBody: *body
      responses:
        <<: *body_errors
        "201":
          description: The stored job, without a result.
          headers:
            Location: { description: The job's relative address., schema: *text }
          content: *job
        "409": { $ref: "#/components/responses/Conflict" }
    get:
      operationId: list_jobs
      tags: [jobs]
      summary: List jobs, newest first and without results
      parameters:
        - name: page_size
          in: query
          description: More than 500 counts as 500.
          schema: { type: integer, format: int32, minimum: 0, default: 50 }
        - name: page_token
          in: query
          description: The previous page's `next_page_token`.
          schema: *text
        - name: state
          in: query
          description: Also written short, as `running`.
          schema: { $ref: "#/components/schemas/JobState" }
        - <<: *label
          description: Only the jobs that have all of these.
        - name: all_callers
          in: query
          description: Everyone's jobs, for an operator.
          schema: { type: boolean }
        - name: caller
          in: query
          description: One caller's jobs, for an operator.
          schema: *text
      responses:
        <<: *errors
        "200":
          description: One page.
          content:
            application/json: { schema: { $ref: "#/components/schemas/ListJobsResponse" } }

  /v1/jobs/{id}:
    get:
      operationId: get_job
      tags: [jobs]
      summary: Get a job
      parameters: [*id, *with_result]
      responses:
        <<: *lookup_errors
        "200": { description: The job., content: *job }
    delete:
      operationId: delete_job
      tags: [jobs]
      summary: Remove a finished job
      parameters: [*id]
      responses:
        <<: *state_errors
        "204": { description: It is gone. }

  /v1/jobs/{id}/cancel:
    post:
      operationId: cancel_job
      tags: [jobs]
      summary: Ask a job to stop
      description: It returns at once. A job that had started ends with the best plan so far.
      parameters: [*id]
      responses:
        <<: *lookup_errors
        "200": { description: "The job, without a result.", content: *job }

  /v1/jobs/{id}/events:
    get:
      operationId: watch_job
      tags: [jobs]
      summary: Follow a job until it has finished
      description: >-
        Server-sent events. `job` carries the Job now and after changes, and `finished` the
        finished Job, after which the stream ends. `problem` carries ProblemDetails if the stream
        breaks off; call again then. A quiet stream carries comments, for the sake of proxies.
      parameters: [*id, *with_result]
      responses:
        <<: *lookup_errors
        "200":
          description: The events.
          content:
            text/event-stream: {}

  /v1/jobs/{id}/request:
    get:
      operationId: get_request
      tags: [jobs]
      summary: Get what a job was asked
      parameters: [*id]
      responses:
        <<: *lookup_errors
        "200":
          description: The request, which can be submitted again.
          content:
            application/json: { schema: { $ref: "#/components/schemas/Request" } }

  /v1/jobs/{id}/problem.xlsx:
    get:
      operationId: get_problem_workbook
      tags: [jobs]
      summary: Get a job's problem as a workbook
      parameters: [*id]
      responses: { <<: *state_errors, "200": *workbook }

  /v1/jobs/{id}/result:
    get:
      operationId: get_result
      tags: [jobs]
      summary: Get a job's result
      parameters: [*id]
      responses:
        <<: *state_errors
        "200":
          description: The result, as in a file.
          content:
            application/json: { schema: { $ref: "#/components/schemas/Result" } }

  /v1/jobs/{id}/result.xlsx:
    get:
      operationId: get_result_workbook
      tags: [jobs]
      summary: Get a job's result as a workbook
      parameters: [*id]
      responses: { <<: *state_errors, "200": *workbook }

  /v1/jobs/{id}/report:
    get:
      operationId: get_report
      tags: [jobs]
      summary: Get a job's result as a report
      parameters: [*id]
      responses:
        <<: *state_errors
        "200":
          description: One HTML page, with no scripts and nothing to fetch.
          content:
            text/html: { schema: *text }

  /v1/validate:
    post:
      operationId: validate
      tags: [problems]
      summary: Say how a problem is read, or what to mend
      description: It refuses what a submission would refuse for its content, and stores nothing.
      parameters:
        - name: problem
          in: query
          description: Whether to include the problem as it was read.
          schema: { type: boolean, default: false }
      requestBody: *body
      responses:
        <<: *body_errors
        "200":
          description: It is sound.
          content:
            application/json: { schema: { $ref: "#/components/schemas/Reading" } }

  /v1/examples:
    get:
      operationId: list_examples
      tags: [problems]
      summary: List the bundled problems and the starter workbooks
      responses:
        <<: *errors
        "200":
          description: Their names and summaries.
          content:
            application/json: { schema: { $ref: "#/components/schemas/Examples" } }

  /v1/examples/{name}.xlsx:
    get:
      operationId: get_example_workbook
      tags: [problems]
      summary: Get a bundled problem as a workbook
      parameters: [*example]
      responses: { <<: *lookup_errors, "200": *workbook }

  /v1/examples/{name}:
    get:
      operationId: get_example
      tags: [problems]
      summary: Get a bundled problem
      parameters: [*example]
      responses:
        <<: *lookup_errors
        "200":
          description: The problem.
          content:
            application/json: { schema: { $ref: "#/components/schemas/Problem" } }

  /v1/templates/{name}.xlsx:
    get:
      operationId: get_template_workbook
      tags: [problems]
      summary: Get a starter workbook, with notes on every column
      parameters:
        - name: name
          in: path
          required: true
          schema: { type: string, enum: [supply, network, chain] }
      responses: { <<: *lookup_errors, "200": *workbook }

  /v1/sheets:
    get:
      operationId: list_sheets
      tags: [problems]
      summary: List the kinds of sheet and their fields
      responses:
        <<: *errors
        "200":
          description: What a form's `sheet` and `column` can map to, besides `ignore`.
          content:
            application/json: { schema: { $ref: "#/components/schemas/SheetKinds" } }

  /v1/server:
    get:
      operationId: get_server
      tags: [server]
      summary: Say who is calling, and what the server accepts
      responses:
        <<: *errors
        "200":
          description: The server's view of this caller.
          content:
            application/json: { schema: { $ref: "#/components/schemas/Server" } }

  /openapi.json:
    get:
      operationId: get_openapi
      tags: [server]
      summary: Get this document
      security: []
      responses:
        "200":
          description: This document.
          content:
            application/json: { schema: { type: object } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "403": { $ref: "#/components/responses/Forbidden" }

  /healthz:
    get:
      operationId: get_health
      tags: [server]
      summary: Say that the server answers
      security: []
      responses:
        "200":
          description: It does.
          content:
            text/plain: { schema: *text }
        "400": { $ref: "#/components/responses/BadRequest" }
        "403": { $ref: "#/components/responses/Forbidden" }

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: A token of the server's `--tokens-file`, if it has one.

  responses:
    BadRequest:
      description: The input is refused. `violations` lists every fault found.
      content: *details
    Unauthorized:
      description: The token is missing or not valid.
      content: *details
    Forbidden:
      description: It is for an operator or for the job's own caller, or it came from another site.
      content: *details
    NotFound:
      description: There is no such thing, or the job is another caller's.
      content: *details
    Timeout:
      description: The body came too slowly.
      content: *details
    Conflict:
      description: The job's state or size does not allow it, or the key belongs to another request.
      content: *details
    TooLarge:
      description: The body, what it unpacks to, or its problem is over a limit.
      content: *details
    UnsupportedType:
      description: The body is neither JSON nor a multipart form.
      content: *details
    TooManyRequests:
      description: The caller has too many jobs or streams, or this call ran out of memory or time.
      content: *details
    Unavailable:
      description: The store is away, or the server is stopping. Call again.
      content: *details

  schemas:
    Double:
      description: A number. JSON has none for the infinite, so those are text.
      anyOf:
        - type: number
        - { type: string, enum: [Infinity, -Infinity, NaN] }

    Label:
      type: string
      description: KEY=VALUE
      pattern: "^[A-Za-z0-9][A-Za-z0-9._/-]{0,62}="

    ExampleName: { type: string }

    Form:
      type: object
      description: >-
        A problem, how to read it, and what to ask. Give one of `file`, `example` and `job`. An
        empty field counts as absent.
      additionalProperties: false
      properties:
        file:
          type: array
          items: { type: string, format: binary }
          description: >-
            A workbook, a zip of CSV files, several CSV files, or a JSON, YAML, DIMACS or TNTP file.
        example: { $ref: "#/components/schemas/ExampleName" }
        job: { <<: *text, description: "An earlier job, whose problem is used again." }
        column: { <<: *texts, description: "TITLE=FIELD, or TITLE=ignore." }
        sheet: { <<: *texts, description: "NAME=KIND, or NAME=ignore." }
        decimal:
          type: string
          enum: [point, comma]
          description: The decimal mark, where a number such as 1,234 could mean two things.
        encoding: { <<: *text, description: "The encoding of text that is not Unicode." }
        two_way: { type: boolean, description: "Every arc also runs backwards, as a second asset." }
        undirected: { type: boolean, description: "Every arc runs both ways, as one asset." }
        goal:
          type: string
          enum: [path, flow]
          description: A shortest path or a maximum flow from `source` to `sink`.
        source: { <<: *texts, description: Where a network's path or flow starts. }
        sink: { <<: *texts, description: Where it ends. }
        lost_sale_cost:
          type: number
          description: The cost of a trip or unit not delivered, for a network that does not say.
        trips: { type: string, format: binary, description: A TNTP network's trips file. }
        question:
          type: string
          enum: [solve, evaluate, sweep, rank, compare, stress]
          default: solve
        plan: { <<: *text, description: "A Plan as JSON, for evaluate, rank, compare and stress." }
        fail: { <<: *texts, description: "Evaluate: the assets or groups that are hit." }
        reroute_only: { type: boolean, description: "Evaluate: only the disrupted flows move." }
        count: { type: integer, format: int32, description: "Rank: how many attacks." }
        budgets:
          <<: *text
          description: "Sweep: numbers and FIRST:LAST[:STEP] ranges, separated by commas."
        attack_sizes: { <<: *text, description: "Sweep: the attacker's budgets, likewise." }
        normal_weights:
          <<: *text
          description: "Sweep: weights of the undisrupted cost, likewise."
        name: { <<: *text, description: "Replaces the problem's name, which may be its file's." }
        label: { type: array, items: { $ref: "#/components/schemas/Label" } }
        priority: { type: integer, format: int32 }

    ProblemDetails:
      type: object
      description: A failure, as in RFC 9457.
      required: [type, title, status, detail]
      properties:
        type: *text
        title: *text
        status: { type: integer }
        detail: { <<: *text, description: "What went wrong, to be shown as it is." }
        violations: *remarks
        reading:
          $ref: "#/components/schemas/Reading"
          description: How far a faulty problem was read.

    Remark:
      type: object
      description: A fault, a warning or a notice. Members that do not apply are left out.
      required: [message, fault, fix]
      properties:
        message: { <<: *text, description: What is wrong and how to mend it. }
        fault: { <<: *text, description: The first half of the message. }
        fix: { <<: *text, description: "Its second half, which may be empty." }
        field: { <<: *text, description: "As in `problem.supply.customers[4].demand`." }
        entity: { <<: *text, description: "Whose field it is, as in `customer C5`." }
        place: { <<: *text, description: "Where it stands, in words." }
        file: *text
        sheet: { <<: *text, description: "A workbook's sheet, or a CSV file's name without suffix." }
        row: { type: integer }
        column: { <<: *text, description: Its letters. }
        cell: { <<: *text, description: As in `C6`. }
        title: { <<: *text, description: The column's title. }
        line: { type: integer }
        option: { <<: *text, description: The form's field that is at fault. }
        suggestions:
          type: array
          description: The form fields that the fix proposes.
          items:
            type: object
            required: [option, value]
            properties: { option: *text, value: *text }

    Reading:
      type: object
      description: How a problem was read. A faulty one has only the required members.
      required: [valid, sheets, sheet_kinds, notices, warnings]
      properties:
        valid: { type: boolean }
        sheets: { type: array, items: { $ref: "#/components/schemas/SheetReading" } }
        sheet_kinds: { <<: *texts, description: What a sheet can be mapped to. }
        notices: { <<: *remarks, description: What was skipped or assumed. }
        warnings: { <<: *remarks, description: "What is allowed, but may not be what was meant." }
        name: *text
        system: { type: string, enum: [supply, network, chain] }
        size: *text
        totals:
          type: array
          description: The sums by which an author can tell that it was read as meant.
          items:
            type: object
            required: [label, text]
            properties: { label: *text, text: *text }
        threat: { type: string, enum: [attack, scenarios, random, none] }
        maximize: { type: boolean, description: Whether a larger objective is better. }
        budget: { $ref: "#/components/schemas/Double", description: Its own protection budget. }
        attacks: { $ref: "#/components/schemas/Double", description: Its own attack budget. }
        options:
          <<: *texts
          description: Those of `budget`, `attacks`, `target` and `alternatives` that apply.
        questions: { <<: *texts, description: The questions that apply. }
        choices: { $ref: "#/components/schemas/Choices" }
        problem: { $ref: "#/components/schemas/Problem" }

    SheetReading:
      type: object
      required: [place, kind, summary, columns, fields]
      properties:
        place: *text
        file: *text
        sheet: *text
        kind: { <<: *text, description: What it was taken for. Empty if it is ignored. }
        summary: *text
        columns:
          type: array
          items:
            type: object
            required: [title, use]
            properties: { title: *text, use: *text }
        fields: { <<: *texts, description: What its columns can be mapped to. }

    Choices:
      type: object
      description: What a plan may hold. Each list is cut at 5,000.
      required: [assets, groups, candidates, levels, securable]
      properties:
        assets: { <<: *texts, description: Those that can be hit. }
        groups: *texts
        candidates: { <<: *texts, description: Those that can be opened. }
        open_count: { type: integer }
        levels: { type: array, items: { $ref: "#/components/schemas/Level" } }
        securable:
          type: array
          items:
            type: object
            required: [id, product, unit_cost]
            properties:
              id: *text
              product: *text
              unit_cost: { $ref: "#/components/schemas/Double" }

    Examples:
      type: object
      required: [examples, templates]
      properties:
        examples:
          type: array
          items:
            type: object
            required: [name, summary, published]
            properties:
              name: *text
              summary: *text
              published: { type: boolean, description: "From a published study, not synthetic." }
        templates:
          type: array
          items:
            type: object
            required: [name, summary]
            properties: { name: *text, summary: *text }

    SheetKinds:
      type: object
      required: [sheets]
      properties:
        sheets:
          type: array
          items:
            type: object
            required: [kind, fields]
            properties:
              kind: *text
              fields:
                type: array
                items:
                  type: object
                  required: [name, meaning]
                  properties: { name: *text, meaning: *text }

    Server:
      type: object
      required: [version, caller, operator, max_upload_bytes]
      properties:
        version: *text
        caller: { <<: *text, description: Empty without authentication. }
        operator: { type: boolean }
        max_upload_bytes: { type: integer, format: int64 }
        max_time_limit: { type: number, description: "Seconds. Absent: a job may name any." }
