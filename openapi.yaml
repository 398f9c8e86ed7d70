openapi: 3.1.0
info:
  title: Plumbline
  description: Tells a factory whether a machine still moves like the good ones. Upload good runs, train a model, then score each new run. In requests, `null`, `""` and `[]` mean unset, and an unknown field is an error.
  license:
    name: MIT OR Apache-2.0
    identifier: MIT OR Apache-2.0
  version: 0.1.0
servers:
- url: .
  description: Where this document is served
paths:
  /v1/datasets:
    get:
      tags:
      - Datasets
      summary: List datasets
      operationId: list_datasets
      parameters:
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: By name
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_DatasetEntry'
        default:
          $ref: '#/components/responses/Problem'
    post:
      tags:
      - Datasets
      summary: Upload good runs
      description: The body is JSON, a table in any common dialect, a workbook, or several files as multipart, each perhaps gzipped.
      operationId: create_dataset
      parameters:
      - name: name
        in: query
        description: The dataset's name. A table needs it here.
        required: false
        schema:
          type: string
      - name: channels
        in: query
        description: 'The columns to learn, with commas between. Default: all that have no other use.'
        required: false
        schema:
          type: string
      - name: inputs
        in: query
        description: The columns that are inputs, with commas between. A name that holds a comma goes in quotes.
        required: false
        schema:
          type: string
      - name: dt
        in: query
        description: 'The time between samples. Default: from the time column, or else 1.'
        required: false
        schema:
          type: number
          format: double
      - name: dry_run
        in: query
        description: Answers 200 with how the body is read, and stores nothing.
        required: false
        schema:
          type: boolean
      - name: run
        in: query
        description: A table's column of run ids, by name or number, or `none`.
        required: false
        schema:
          type: string
      - name: group
        in: query
        description: A table's column that says which runs are of one unit, lot or recording. Training holds them out together.
        required: false
        schema:
          type: string
      - name: conditions
        in: query
        description: A table's columns that hold conditions, such as `part,oil`. Text is a category, and a number is continuous.
        required: false
        schema:
          type: string
      - name: condition
        in: query
        description: A condition's value for all runs of the request, such as `part:P1`. It may be repeated.
        required: false
        schema:
          type: string
      - name: time
        in: query
        description: A table's column of times, by name or number, or `none`.
        required: false
        schema:
          type: string
      - name: time_unit
        in: query
        description: The unit of that column, such as `ms`.
        required: false
        schema:
          type: string
      - name: separator
        in: query
        description: What stands between a table's columns.
        required: false
        schema:
          type: string
          enum:
          - tab
          - semicolon
          - bar
          - comma
          - space
          - none
      - name: decimal
        in: query
        description: The decimal mark.
        required: false
        schema:
          type: string
          enum:
          - point
          - comma
      - name: header
        in: query
        description: The line that names the columns, or 0 for none.
        required: false
        schema:
          type: integer
          minimum: 0
      - name: encoding
        in: query
        description: The text encoding, such as `windows-1252`.
        required: false
        schema:
          type: string
      - name: sheet
        in: query
        description: A workbook's sheet, or a group of a binary file, by name.
        required: false
        schema:
          type: string
      - name: groups
        in: query
        description: Whether the groups or structs of a binary file are `runs`, or the `signals` of one run.
        required: false
        schema:
          type: string
          enum:
          - runs
          - signals
      - name: layout
        in: query
        description: '`rows` for one run a row, `long` for one reading a row, and `columns` for one sample a row.'
        required: false
        schema:
          type: string
          enum:
          - columns
          - rows
          - long
      - name: resample
        in: query
        description: Interpolates unevenly spaced samples onto the grid of `dt`, as for a curve over position or angle.
        required: false
        schema:
          type: boolean
      - name: path
        in: query
        description: Where a controller's own JSON holds the samples, such as `steps.graph`.
        required: false
        schema:
          type: string
      - name: fields
        in: query
        description: |-
          Score options that the file's header fields or constant columns give, such as
          `serial:id code,tested_at:date,label.lot:Charge`, or `none`.
        required: false
        schema:
          type: string
      - name: tz
        in: query
        description: 'The time zone of a `tested_at` in the file that names none, such as `Europe/Berlin`. Default: UTC.'
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/DatasetRequest'
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/Files'
          text/csv:
            schema:
              type: string
            example: |
              run,t,pressure,flow,valve
              a,0.00,1.0,0.2,0.5
              a,0.01,1.1,0.3,0.5
              a,0.02,1.2,0.3,0.6
        required: true
      responses:
        '200':
          description: A dry run
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Dataset'
        '201':
          description: Stored
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Dataset'
        default:
          $ref: '#/components/responses/Problem'
  /v1/datasets/{name}:
    get:
      tags:
      - Datasets
      summary: Get a dataset
      operationId: get_dataset
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: The dataset
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Dataset'
        default:
          $ref: '#/components/responses/Problem'
    delete:
      tags:
      - Datasets
      summary: Delete a dataset
      description: Models trained on it stay, and training that is already queued still runs.
      operationId: delete_dataset
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Deleted
        default:
          $ref: '#/components/responses/Problem'
  /v1/datasets/{name}/trajectories:
    post:
      tags:
      - Datasets
      summary: Add runs to a dataset
      description: The body takes the same forms as an upload. A table's columns are matched by name.
      operationId: append_trajectories
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: dry_run
        in: query
        description: Stores nothing
        required: false
        schema:
          type: boolean
      - name: run
        in: query
        description: A table's column of run ids, by name or number, or `none`.
        required: false
        schema:
          type: string
      - name: group
        in: query
        description: A table's column that says which runs are of one unit, lot or recording. Training holds them out together.
        required: false
        schema:
          type: string
      - name: conditions
        in: query
        description: A table's columns that hold conditions, such as `part,oil`. Text is a category, and a number is continuous.
        required: false
        schema:
          type: string
      - name: condition
        in: query
        description: A condition's value for all runs of the request, such as `part:P1`. It may be repeated.
        required: false
        schema:
          type: string
      - name: time
        in: query
        description: A table's column of times, by name or number, or `none`.
        required: false
        schema:
          type: string
      - name: time_unit
        in: query
        description: The unit of that column, such as `ms`.
        required: false
        schema:
          type: string
      - name: separator
        in: query
        description: What stands between a table's columns.
        required: false
        schema:
          type: string
          enum:
          - tab
          - semicolon
          - bar
          - comma
          - space
          - none
      - name: decimal
        in: query
        description: The decimal mark.
        required: false
        schema:
          type: string
          enum:
          - point
          - comma
      - name: header
        in: query
        description: The line that names the columns, or 0 for none.
        required: false
        schema:
          type: integer
          minimum: 0
      - name: encoding
        in: query
        description: The text encoding, such as `windows-1252`.
        required: false
        schema:
          type: string
      - name: sheet
        in: query
        description: A workbook's sheet, or a group of a binary file, by name.
        required: false
        schema:
          type: string
      - name: groups
        in: query
        description: Whether the groups or structs of a binary file are `runs`, or the `signals` of one run.
        required: false
        schema:
          type: string
          enum:
          - runs
          - signals
      - name: layout
        in: query
        description: '`rows` for one run a row, `long` for one reading a row, and `columns` for one sample a row.'
        required: false
        schema:
          type: string
          enum:
          - columns
          - rows
          - long
      - name: resample
        in: query
        description: Interpolates unevenly spaced samples onto the grid of `dt`, as for a curve over position or angle.
        required: false
        schema:
          type: boolean
      - name: path
        in: query
        description: Where a controller's own JSON holds the samples, such as `steps.graph`.
        required: false
        schema:
          type: string
      - name: fields
        in: query
        description: |-
          Score options that the file's header fields or constant columns give, such as
          `serial:id code,tested_at:date,label.lot:Charge`, or `none`.
        required: false
        schema:
          type: string
      - name: tz
        in: query
        description: 'The time zone of a `tested_at` in the file that names none, such as `Europe/Berlin`. Default: UTC.'
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/AppendRequest'
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/Files'
          text/csv:
            schema:
              type: string
            example: |
              run,t,pressure,flow,valve
              a,0.00,1.0,0.2,0.5
              a,0.01,1.1,0.3,0.5
              a,0.02,1.2,0.3,0.6
        required: true
      responses:
        '200':
          description: The dataset with the new runs
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Dataset'
        default:
          $ref: '#/components/responses/Problem'
  /v1/datasets/{name}/trajectories/{id}:
    get:
      tags:
      - Datasets
      summary: Get a run as it was read
      operationId: get_trajectory
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: The run
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Trajectory'
        default:
          $ref: '#/components/responses/Problem'
    delete:
      tags:
      - Datasets
      summary: Remove a run from a dataset
      description: Versions that were trained on it stay as they are.
      operationId: delete_trajectory
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Removed
        default:
          $ref: '#/components/responses/Problem'
  /v1/datasets/{name}/plot.svg:
    get:
      tags:
      - Datasets
      summary: Plot a dataset's runs
      operationId: plot_dataset
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: channels
        in: query
        description: 'The channels and inputs to draw, with commas between. Default: the first 32.'
        required: false
        schema:
          type: string
      - name: run
        in: query
        description: The id of a run to draw on top of the others.
        required: false
        schema:
          type: string
      - name: width
        in: query
        description: 'In pixels, from 280 to 2400. Default: 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      responses:
        '200':
          description: Up to 100 runs, one panel a signal
          content:
            image/svg+xml:
              schema:
                type: string
        default:
          $ref: '#/components/responses/Problem'
  /v1/datasets/{name}/plot.json:
    get:
      tags:
      - Datasets
      summary: Get the numbers of a dataset's plot
      operationId: get_dataset_plot
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: channels
        in: query
        description: 'The channels and inputs to draw, with commas between. Default: the first 32.'
        required: false
        schema:
          type: string
      - name: run
        in: query
        description: The id of a run to draw on top of the others.
        required: false
        schema:
          type: string
      - name: width
        in: query
        description: 'In pixels, from 280 to 2400. Default: 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: from
        in: query
        description: Leaves out what lies before this on each x axis, so that the rest is thinned less.
        required: false
        schema:
          type: number
          format: double
      - name: to
        in: query
        description: The same for what lies after this.
        required: false
        schema:
          type: number
          format: double
      responses:
        '200':
          description: What the picture shows
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Plot'
        default:
          $ref: '#/components/responses/Problem'
  /v1/datasets/{name}/quality:
    get:
      tags:
      - Datasets
      summary: Assess a dataset's signals
      description: This looks at all runs that it holds now, while the dataset's own `quality` is about the latest upload.
      operationId: get_dataset_quality
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Each channel, then each input
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Quality'
        default:
          $ref: '#/components/responses/Problem'
  /v1/columns:
    post:
      tags:
      - Datasets
      summary: List a file's columns
      description: |-
        The body takes the same forms as an upload, and nothing is stored. This also works for a table that an upload
        refuses for one of its columns, or for their number. Of several tables, the first is listed.
      operationId: list_columns
      parameters:
      - name: run
        in: query
        description: A table's column of run ids, by name or number, or `none`.
        required: false
        schema:
          type: string
      - name: group
        in: query
        description: A table's column that says which runs are of one unit, lot or recording. Training holds them out together.
        required: false
        schema:
          type: string
      - name: conditions
        in: query
        description: A table's columns that hold conditions, such as `part,oil`. Text is a category, and a number is continuous.
        required: false
        schema:
          type: string
      - name: condition
        in: query
        description: A condition's value for all runs of the request, such as `part:P1`. It may be repeated.
        required: false
        schema:
          type: string
      - name: time
        in: query
        description: A table's column of times, by name or number, or `none`.
        required: false
        schema:
          type: string
      - name: time_unit
        in: query
        description: The unit of that column, such as `ms`.
        required: false
        schema:
          type: string
      - name: separator
        in: query
        description: What stands between a table's columns.
        required: false
        schema:
          type: string
          enum:
          - tab
          - semicolon
          - bar
          - comma
          - space
          - none
      - name: decimal
        in: query
        description: The decimal mark.
        required: false
        schema:
          type: string
          enum:
          - point
          - comma
      - name: header
        in: query
        description: The line that names the columns, or 0 for none.
        required: false
        schema:
          type: integer
          minimum: 0
      - name: encoding
        in: query
        description: The text encoding, such as `windows-1252`.
        required: false
        schema:
          type: string
      - name: sheet
        in: query
        description: A workbook's sheet, or a group of a binary file, by name.
        required: false
        schema:
          type: string
      - name: groups
        in: query
        description: Whether the groups or structs of a binary file are `runs`, or the `signals` of one run.
        required: false
        schema:
          type: string
          enum:
          - runs
          - signals
      - name: layout
        in: query
        description: '`rows` for one run a row, `long` for one reading a row, and `columns` for one sample a row.'
        required: false
        schema:
          type: string
          enum:
          - columns
          - rows
          - long
      - name: resample
        in: query
        description: Interpolates unevenly spaced samples onto the grid of `dt`, as for a curve over position or angle.
        required: false
        schema:
          type: boolean
      - name: path
        in: query
        description: Where a controller's own JSON holds the samples, such as `steps.graph`.
        required: false
        schema:
          type: string
      - name: fields
        in: query
        description: |-
          Score options that the file's header fields or constant columns give, such as
          `serial:id code,tested_at:date,label.lot:Charge`, or `none`.
        required: false
        schema:
          type: string
      - name: tz
        in: query
        description: 'The time zone of a `tested_at` in the file that names none, such as `Europe/Berlin`. Default: UTC.'
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/DatasetRequest'
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/Files'
          text/csv:
            schema:
              type: string
            example: |
              run,t,pressure,flow,valve
              a,0.00,1.0,0.2,0.5
              a,0.01,1.1,0.3,0.5
              a,0.02,1.2,0.3,0.6
        required: true
      responses:
        '200':
          description: All of them, from left to right
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_ColumnEntry'
        default:
          $ref: '#/components/responses/Problem'
  /v1/datasets/{name}/try-limits:
    post:
      tags:
      - Datasets
      summary: Try limits on a dataset's runs
      description: Nothing is stored.
      operationId: try_limits
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/LimitTrialRequest'
        required: true
      responses:
        '200':
          description: Each run's measurements
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LimitTrial'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models:
    get:
      tags:
      - Models
      summary: List models
      operationId: list_models
      parameters:
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: By name
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_ModelEntry'
        default:
          $ref: '#/components/responses/Problem'
    post:
      tags:
      - Models
      summary: Train a model's next version
      operationId: train
      parameters:
      - name: wait
        in: query
        description: '`true` answers once training has ended. A number waits at most that many seconds.'
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/TrainingRequest'
        required: true
      responses:
        '201':
          description: Ready, after waiting
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Version'
        '202':
          description: Queued or training
          headers:
            Location:
              schema:
                type: string
              description: Where to ask for the status
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Version'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}:
    get:
      tags:
      - Models
      summary: Get a model
      operationId: get_model
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: The model
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        default:
          $ref: '#/components/responses/Problem'
    delete:
      tags:
      - Models
      summary: Delete all versions of a model
      description: Its scores stay, and its version numbers are not used again. A locked model cannot be deleted.
      operationId: delete_model
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Deleted
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/active:
    put:
      tags:
      - Models
      summary: Choose the version that scores
      description: For a locked model, this takes another admin than the one who trained the version, and a `note`.
      operationId: activate_version
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Activation'
        required: true
      responses:
        '200':
          description: The model
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/lock:
    put:
      tags:
      - Models
      summary: Lock or unlock a model
      description: |-
        While it is locked, a recorded run is judged on the active version's terms, and no version becomes active by itself.
        Unlocking takes another admin than the one who locked.
      operationId: lock_model
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/LockRequest'
        required: true
      responses:
        '200':
          description: The model
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/versions:
    get:
      tags:
      - Models
      summary: List a model's versions
      operationId: list_versions
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Oldest first, without their reports
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Version'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/versions/{version}:
    get:
      tags:
      - Models
      summary: Get a version's status and training report
      operationId: get_version
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: version
        in: path
        required: true
        schema:
          type: integer
          format: int64
      responses:
        '200':
          description: The version
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Version'
        default:
          $ref: '#/components/responses/Problem'
    delete:
      tags:
      - Models
      summary: Delete a version
      description: |-
        If it was the active one, the model scores nothing until another is activated. A version with an open live run is not
        deleted, nor is the active one of a locked model. The datasets that retraining made for it go with it.
      operationId: delete_version
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: version
        in: path
        required: true
        schema:
          type: integer
          format: int64
      responses:
        '204':
          description: Deleted
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/versions/{version}/cancel:
    post:
      tags:
      - Models
      summary: Cancel a version's training
      operationId: cancel_version
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: version
        in: path
        required: true
        schema:
          type: integer
          format: int64
      responses:
        '200':
          description: Cancelled
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Version'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/versions/{version}/report.html:
    get:
      tags:
      - Models
      summary: Get a version's validation report
      operationId: get_validation_report
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: version
        in: path
        required: true
        schema:
          type: integer
          format: int64
      responses:
        '200':
          description: One file to print or to keep
          content:
            text/html:
              schema:
                type: string
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/versions/{version}/sensitivity.svg:
    get:
      tags:
      - Models
      summary: Plot a good run with the smallest fault that a version finds
      operationId: plot_sensitivity
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: version
        in: path
        required: true
        schema:
          type: integer
          format: int64
      - name: channel
        in: query
        description: 'Default: the channel in which the fault is smallest beside the curve.'
        required: false
        schema:
          type: string
      - name: fault
        in: query
        description: 'A kind of fault, as in the version''s `sensitivity`. Default: `dent`, unless only others are smaller than the curve.'
        required: false
        schema:
          type: string
      - name: width
        in: query
        description: 'In pixels, from 280 to 2400. Default: 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      responses:
        '200':
          description: The run with and without the fault, and the fault alone
          content:
            image/svg+xml:
              schema:
                type: string
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/versions/{version}/sensitivity.json:
    get:
      tags:
      - Models
      summary: Get the numbers of the plot of a version's smallest fault
      operationId: get_sensitivity_plot
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: version
        in: path
        required: true
        schema:
          type: integer
          format: int64
      - name: channel
        in: query
        description: 'Default: the channel in which the fault is smallest beside the curve.'
        required: false
        schema:
          type: string
      - name: fault
        in: query
        description: 'A kind of fault, as in the version''s `sensitivity`. Default: `dent`, unless only others are smaller than the curve.'
        required: false
        schema:
          type: string
      - name: width
        in: query
        description: 'In pixels, from 280 to 2400. Default: 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: from
        in: query
        description: Leaves out what lies before this on each x axis, so that the rest is thinned less.
        required: false
        schema:
          type: number
          format: double
      - name: to
        in: query
        description: The same for what lies after this.
        required: false
        schema:
          type: number
          format: double
      responses:
        '200':
          description: What the picture shows
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Plot'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/retrain:
    post:
      tags:
      - Models
      summary: Retrain from recorded runs
      description: |-
        The next version has the active one's settings, its training runs and the runs recorded since. Runs marked bad
        under one fault's name become a known fault. Its runs are kept as a dataset.
      operationId: retrain
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: wait
        in: query
        description: '`true` answers once training has ended. A number waits at most that many seconds.'
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              oneOf:
              - $ref: '#/components/schemas/RetrainRequest'
              - type: 'null'
      responses:
        '201':
          description: Ready, after waiting
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Version'
        '202':
          description: Queued or training
          headers:
            Location:
              schema:
                type: string
              description: Where to ask for the status
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Version'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/versions/{version}/comparison:
    get:
      tags:
      - Models
      summary: Compare two versions on recorded runs
      operationId: compare_versions
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: version
        in: path
        required: true
        schema:
          type: integer
          format: int64
      - name: with
        in: query
        description: The version to compare with. 0 or none is the active one.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      responses:
        '200':
          description: Whether to switch, and why
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Comparison'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/learning:
    get:
      tags:
      - Models
      summary: Get the schedule for retraining
      operationId: get_learning
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: The schedule and its state
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Learning'
        default:
          $ref: '#/components/responses/Problem'
    put:
      tags:
      - Models
      summary: Retrain every so many runs
      operationId: set_learning
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/LearningRequest'
        required: true
      responses:
        '200':
          description: The schedule and its state
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Learning'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/versions/{version}/export:
    get:
      tags:
      - Models
      summary: Export a version as one file
      operationId: export_version
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: version
        in: path
        required: true
        schema:
          type: integer
          format: int64
      responses:
        '200':
          description: The model file
          content:
            application/octet-stream:
              schema:
                $ref: '#/components/schemas/ModelBytes'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/import:
    post:
      tags:
      - Models
      summary: Import a model file as a name's next version
      operationId: import_version
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: activate
        in: query
        description: 'Whether the new version becomes the one that scores. Default: true.'
        required: false
        schema:
          type: boolean
      requestBody:
        content:
          application/octet-stream:
            schema:
              type: string
        required: true
      responses:
        '201':
          description: Ready
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Version'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/evaluate:
    post:
      tags:
      - Models
      summary: Evaluate a model on good and bad runs
      description: No score is recorded. Runs that cannot be scored are left out, with a warning.
      operationId: evaluate
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EvaluationRequest'
        required: true
      responses:
        '200':
          description: Rates and the ROC curve
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Evaluation'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/plan:
    post:
      tags:
      - Models
      summary: Rank starting states for a test
      operationId: plan
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PlanRequest'
        required: true
      responses:
        '200':
          description: Where to test, and where to learn more
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/TestPlan'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/score:
    post:
      tags:
      - Scores
      summary: Score a run
      description: |-
        The answer is 200 for any verdict, and leaves only once the score is stored. Options go in the
        JSON body or the query. A table's columns are matched by name.
      operationId: score
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: version
        in: query
        description: 0 or none is the active version.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: alpha
        in: query
        description: 'The share of good runs that may be rejected. Default: the model''s.'
        required: false
        schema:
          type: number
          format: double
      - name: serial
        in: query
        description: The unit under test.
        required: false
        schema:
          type: string
      - name: station
        in: query
        description: The test bench.
        required: false
        schema:
          type: string
      - name: position
        in: query
        description: Which of the unit's several screws or joints. Attempts are counted for each.
        required: false
        schema:
          type: string
      - name: tested_at
        in: query
        description: 'When the test was made: RFC 3339 or epoch milliseconds. Default: when it is recorded.'
        required: false
        schema:
          type: string
      - name: master
        in: query
        description: For a check with a master part, which must pass if it is `good` and fail if it is `bad`. It is no unit.
        required: false
        schema:
          type: string
          description: What a master part is known to be.
          enum:
          - good
          - bad
      - name: request_id
        in: query
        description: Unique within a model name. A repeat gets the first answer and stores nothing more.
        required: false
        schema:
          type: string
      - name: record
        in: query
        description: 'Whether to store the score. Default: true.'
        required: false
        schema:
          type: boolean
      - name: steps
        in: query
        description: 'Whether to list the steps. Default: true.'
        required: false
        schema:
          type: boolean
      - name: max_steps
        in: query
        description: List at most this many steps.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: keep
        in: query
        description: Which steps to list when there are more than `max_steps`.
        required: false
        schema:
          type: string
          enum:
          - thinned
          - worst
      - name: dt
        in: query
        description: 'The time between samples, for a run without time stamps. Default: the model''s.'
        required: false
        schema:
          type: number
          format: double
      - name: partial
        in: query
        description: True if the run was cut short on purpose, so that its length is not judged.
        required: false
        schema:
          type: boolean
      - name: replaces
        in: query
        description: The id of a score that the same key sent too early. This run takes its place, and it is deleted.
        required: false
        schema:
          type: string
      - name: no_run
        in: query
        description: |-
          Why the bench has no run, such as a file that it cannot read. The answer is a 422, and the unit is recorded as
          refused with this reason.
        required: false
        schema:
          type: string
      - name: run
        in: query
        description: A table's column of run ids, by name or number, or `none`.
        required: false
        schema:
          type: string
      - name: group
        in: query
        description: A table's column that says which runs are of one unit, lot or recording. Training holds them out together.
        required: false
        schema:
          type: string
      - name: conditions
        in: query
        description: A table's columns that hold conditions, such as `part,oil`. Text is a category, and a number is continuous.
        required: false
        schema:
          type: string
      - name: condition
        in: query
        description: A condition's value for all runs of the request, such as `part:P1`. It may be repeated.
        required: false
        schema:
          type: string
      - name: time
        in: query
        description: A table's column of times, by name or number, or `none`.
        required: false
        schema:
          type: string
      - name: time_unit
        in: query
        description: The unit of that column, such as `ms`.
        required: false
        schema:
          type: string
      - name: separator
        in: query
        description: What stands between a table's columns.
        required: false
        schema:
          type: string
          enum:
          - tab
          - semicolon
          - bar
          - comma
          - space
          - none
      - name: decimal
        in: query
        description: The decimal mark.
        required: false
        schema:
          type: string
          enum:
          - point
          - comma
      - name: header
        in: query
        description: The line that names the columns, or 0 for none.
        required: false
        schema:
          type: integer
          minimum: 0
      - name: encoding
        in: query
        description: The text encoding, such as `windows-1252`.
        required: false
        schema:
          type: string
      - name: sheet
        in: query
        description: A workbook's sheet, or a group of a binary file, by name.
        required: false
        schema:
          type: string
      - name: groups
        in: query
        description: Whether the groups or structs of a binary file are `runs`, or the `signals` of one run.
        required: false
        schema:
          type: string
          enum:
          - runs
          - signals
      - name: layout
        in: query
        description: '`rows` for one run a row, `long` for one reading a row, and `columns` for one sample a row.'
        required: false
        schema:
          type: string
          enum:
          - columns
          - rows
          - long
      - name: resample
        in: query
        description: Interpolates unevenly spaced samples onto the grid of `dt`, as for a curve over position or angle.
        required: false
        schema:
          type: boolean
      - name: path
        in: query
        description: Where a controller's own JSON holds the samples, such as `steps.graph`.
        required: false
        schema:
          type: string
      - name: fields
        in: query
        description: |-
          Score options that the file's header fields or constant columns give, such as
          `serial:id code,tested_at:date,label.lot:Charge`, or `none`.
        required: false
        schema:
          type: string
      - name: tz
        in: query
        description: 'The time zone of a `tested_at` in the file that names none, such as `Europe/Berlin`. Default: UTC.'
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ScoreRequest'
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/Files'
          text/csv:
            schema:
              type: string
            example: |
              run,t,pressure,flow,valve
              a,0.00,1.0,0.2,0.5
              a,0.01,1.1,0.3,0.5
              a,0.02,1.2,0.3,0.6
        required: true
      responses:
        '200':
          description: The verdict
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Score'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/score-batch:
    post:
      tags:
      - Scores
      summary: Score several runs
      description: The results keep the runs' order. A shared `request_id` gets each run's place added, as in `lot-7:0`.
      operationId: score_batch
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: version
        in: query
        description: 0 or none is the active version.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: alpha
        in: query
        description: 'The share of good runs that may be rejected. Default: the model''s.'
        required: false
        schema:
          type: number
          format: double
      - name: serial
        in: query
        description: The unit under test.
        required: false
        schema:
          type: string
      - name: station
        in: query
        description: The test bench.
        required: false
        schema:
          type: string
      - name: position
        in: query
        description: Which of the unit's several screws or joints. Attempts are counted for each.
        required: false
        schema:
          type: string
      - name: tested_at
        in: query
        description: 'When the test was made: RFC 3339 or epoch milliseconds. Default: when it is recorded.'
        required: false
        schema:
          type: string
      - name: master
        in: query
        description: For a check with a master part, which must pass if it is `good` and fail if it is `bad`. It is no unit.
        required: false
        schema:
          type: string
          description: What a master part is known to be.
          enum:
          - good
          - bad
      - name: request_id
        in: query
        description: Unique within a model name. A repeat gets the first answer and stores nothing more.
        required: false
        schema:
          type: string
      - name: record
        in: query
        description: 'Whether to store the score. Default: true.'
        required: false
        schema:
          type: boolean
      - name: steps
        in: query
        description: 'Whether to list the steps. Default: true.'
        required: false
        schema:
          type: boolean
      - name: max_steps
        in: query
        description: List at most this many steps.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: keep
        in: query
        description: Which steps to list when there are more than `max_steps`.
        required: false
        schema:
          type: string
          enum:
          - thinned
          - worst
      - name: dt
        in: query
        description: 'The time between samples, for a run without time stamps. Default: the model''s.'
        required: false
        schema:
          type: number
          format: double
      - name: partial
        in: query
        description: True if the run was cut short on purpose, so that its length is not judged.
        required: false
        schema:
          type: boolean
      - name: replaces
        in: query
        description: The id of a score that the same key sent too early. This run takes its place, and it is deleted.
        required: false
        schema:
          type: string
      - name: run
        in: query
        description: A table's column of run ids, by name or number, or `none`.
        required: false
        schema:
          type: string
      - name: group
        in: query
        description: A table's column that says which runs are of one unit, lot or recording. Training holds them out together.
        required: false
        schema:
          type: string
      - name: conditions
        in: query
        description: A table's columns that hold conditions, such as `part,oil`. Text is a category, and a number is continuous.
        required: false
        schema:
          type: string
      - name: condition
        in: query
        description: A condition's value for all runs of the request, such as `part:P1`. It may be repeated.
        required: false
        schema:
          type: string
      - name: time
        in: query
        description: A table's column of times, by name or number, or `none`.
        required: false
        schema:
          type: string
      - name: time_unit
        in: query
        description: The unit of that column, such as `ms`.
        required: false
        schema:
          type: string
      - name: separator
        in: query
        description: What stands between a table's columns.
        required: false
        schema:
          type: string
          enum:
          - tab
          - semicolon
          - bar
          - comma
          - space
          - none
      - name: decimal
        in: query
        description: The decimal mark.
        required: false
        schema:
          type: string
          enum:
          - point
          - comma
      - name: header
        in: query
        description: The line that names the columns, or 0 for none.
        required: false
        schema:
          type: integer
          minimum: 0
      - name: encoding
        in: query
        description: The text encoding, such as `windows-1252`.
        required: false
        schema:
          type: string
      - name: sheet
        in: query
        description: A workbook's sheet, or a group of a binary file, by name.
        required: false
        schema:
          type: string
      - name: groups
        in: query
        description: Whether the groups or structs of a binary file are `runs`, or the `signals` of one run.
        required: false
        schema:
          type: string
          enum:
          - runs
          - signals
      - name: layout
        in: query
        description: '`rows` for one run a row, `long` for one reading a row, and `columns` for one sample a row.'
        required: false
        schema:
          type: string
          enum:
          - columns
          - rows
          - long
      - name: resample
        in: query
        description: Interpolates unevenly spaced samples onto the grid of `dt`, as for a curve over position or angle.
        required: false
        schema:
          type: boolean
      - name: path
        in: query
        description: Where a controller's own JSON holds the samples, such as `steps.graph`.
        required: false
        schema:
          type: string
      - name: fields
        in: query
        description: |-
          Score options that the file's header fields or constant columns give, such as
          `serial:id code,tested_at:date,label.lot:Charge`, or `none`.
        required: false
        schema:
          type: string
      - name: tz
        in: query
        description: 'The time zone of a `tested_at` in the file that names none, such as `Europe/Berlin`. Default: UTC.'
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/BatchRequest'
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/Files'
          text/csv:
            schema:
              type: string
            example: |
              run,t,pressure,flow,valve
              a,0.00,1.0,0.2,0.5
              a,0.01,1.1,0.3,0.5
              a,0.02,1.2,0.3,0.6
        required: true
      responses:
        '200':
          description: A verdict or an error for each run
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/BatchAnswer'
        default:
          $ref: '#/components/responses/Problem'
  /v1/scores:
    get:
      tags:
      - Scores
      summary: List scores
      operationId: list_scores
      parameters:
      - name: model
        in: query
        required: false
        schema:
          type: string
      - name: serial
        in: query
        required: false
        schema:
          type: string
      - name: serial_contains
        in: query
        description: A part of the serial. The letters A to Z match in either case.
        required: false
        schema:
          type: string
      - name: station
        in: query
        required: false
        schema:
          type: string
      - name: position
        in: query
        required: false
        schema:
          type: string
      - name: master
        in: query
        description: Only the checks with this master part.
        required: false
        schema:
          type: string
          description: What a master part is known to be.
          enum:
          - good
          - bad
      - name: version
        in: query
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: passed
        in: query
        required: false
        schema:
          type: boolean
      - name: mark
        in: query
        description: An operator's mark.
        required: false
        schema:
          type: string
          enum:
          - good
          - bad
      - name: marked
        in: query
        description: Whether an operator has marked it at all.
        required: false
        schema:
          type: boolean
      - name: fault
        in: query
        description: The fault that an operator found.
        required: false
        schema:
          type: string
      - name: label
        in: query
        description: '`KEY:VALUE`, such as `lot:7`.'
        required: false
        schema:
          type: string
      - name: episodes
        in: query
        description: With `true`, the alarms and the ends of endless monitoring in place of units.
        required: false
        schema:
          type: boolean
      - name: errors
        in: query
        description: With `true`, a list also has the runs that named a serial or a station and were refused, with the verdict `error`.
        required: false
        schema:
          type: boolean
      - name: disputed
        in: query
        description: Whether it was marked bad, and a key that is no admin's has changed that.
        required: false
        schema:
          type: boolean
      - name: from
        in: query
        description: 'The earliest `tested_at`, included: RFC 3339 or epoch milliseconds.'
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: The latest one, included.
        required: false
        schema:
          type: string
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      - name: after
        in: query
        description: |-
          Makes the list a feed that misses nothing: oldest first, in the order of commit. Begin with 0, and go on with
          `next`, which an empty page has too.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      responses:
        '200':
          description: Newest first, unless it is a feed
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_ScoreEntry'
        default:
          $ref: '#/components/responses/Problem'
  /v1/score-count:
    get:
      tags:
      - Scores
      summary: Count scores
      operationId: count_scores
      parameters:
      - name: model
        in: query
        required: false
        schema:
          type: string
      - name: serial
        in: query
        required: false
        schema:
          type: string
      - name: serial_contains
        in: query
        description: A part of the serial. The letters A to Z match in either case.
        required: false
        schema:
          type: string
      - name: station
        in: query
        required: false
        schema:
          type: string
      - name: position
        in: query
        required: false
        schema:
          type: string
      - name: master
        in: query
        description: Only the checks with this master part.
        required: false
        schema:
          type: string
          description: What a master part is known to be.
          enum:
          - good
          - bad
      - name: version
        in: query
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: passed
        in: query
        required: false
        schema:
          type: boolean
      - name: mark
        in: query
        description: An operator's mark.
        required: false
        schema:
          type: string
          enum:
          - good
          - bad
      - name: marked
        in: query
        description: Whether an operator has marked it at all.
        required: false
        schema:
          type: boolean
      - name: fault
        in: query
        description: The fault that an operator found.
        required: false
        schema:
          type: string
      - name: label
        in: query
        description: '`KEY:VALUE`, such as `lot:7`.'
        required: false
        schema:
          type: string
      - name: episodes
        in: query
        description: With `true`, the alarms and the ends of endless monitoring in place of units.
        required: false
        schema:
          type: boolean
      - name: errors
        in: query
        description: With `true`, a list also has the runs that named a serial or a station and were refused, with the verdict `error`.
        required: false
        schema:
          type: boolean
      - name: disputed
        in: query
        description: Whether it was marked bad, and a key that is no admin's has changed that.
        required: false
        schema:
          type: boolean
      - name: from
        in: query
        description: 'The earliest `tested_at`, included: RFC 3339 or epoch milliseconds.'
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: The latest one, included.
        required: false
        schema:
          type: string
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: How many the list has on all its pages
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ScoreCount'
        default:
          $ref: '#/components/responses/Problem'
  /v1/scores/{id}:
    get:
      tags:
      - Scores
      summary: Get a score whole
      operationId: get_score
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: steps
        in: query
        description: 'Whether to list the steps. Default: true.'
        required: false
        schema:
          type: boolean
      - name: max_steps
        in: query
        description: List at most this many steps.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: keep
        in: query
        description: Which steps to list when there are more than `max_steps`.
        required: false
        schema:
          type: string
          enum:
          - thinned
          - worst
      responses:
        '200':
          description: The score
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Score'
        default:
          $ref: '#/components/responses/Problem'
    delete:
      tags:
      - Scores
      summary: Delete a score
      operationId: delete_score
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Deleted
        default:
          $ref: '#/components/responses/Problem'
  /v1/scores/{id}/plot.svg:
    get:
      tags:
      - Scores
      summary: Plot a score
      operationId: plot_score
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: view
        in: query
        required: false
        schema:
          type: string
          enum:
          - both
          - signals
          - residuals
          - spectrum
          - phase
      - name: channels
        in: query
        description: 'The channels and inputs to draw, with commas between. Default: the channels, and the inputs that a test or a limit blames, up to 32.'
        required: false
        schema:
          type: string
      - name: top
        in: query
        description: Draws this many of them, the most unusual first.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: width
        in: query
        description: 'In pixels, from 280 to 2400. Default: 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      responses:
        '200':
          description: The run beside the good ones
          content:
            image/svg+xml:
              schema:
                type: string
        default:
          $ref: '#/components/responses/Problem'
  /v1/scores/{id}/plot.json:
    get:
      tags:
      - Scores
      summary: Get the numbers of a score's plot
      operationId: get_score_plot
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: view
        in: query
        required: false
        schema:
          type: string
          enum:
          - both
          - signals
          - residuals
          - spectrum
          - phase
      - name: channels
        in: query
        description: 'The channels and inputs to draw, with commas between. Default: the channels, and the inputs that a test or a limit blames, up to 32.'
        required: false
        schema:
          type: string
      - name: top
        in: query
        description: Draws this many of them, the most unusual first.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: width
        in: query
        description: 'In pixels, from 280 to 2400. Default: 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: from
        in: query
        description: Leaves out what lies before this on each x axis, so that the rest is thinned less.
        required: false
        schema:
          type: number
          format: double
      - name: to
        in: query
        description: The same for what lies after this.
        required: false
        schema:
          type: number
          format: double
      responses:
        '200':
          description: What the picture shows
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Plot'
        default:
          $ref: '#/components/responses/Problem'
  /v1/scores/{id}/run:
    get:
      tags:
      - Scores
      summary: Get a score's samples
      description: They are as they were sent, in the units of the version that scored them and in the order of its signals.
      operationId: get_scored_run
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: The run, as it could be sent again
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Trajectory'
        default:
          $ref: '#/components/responses/Problem'
  /v1/scores.csv:
    get:
      tags:
      - Scores
      summary: Export scores as CSV
      description: |-
        All that match, newest first, unless `limit` is given. Each fixed limit has a column of its measurements. Text that a
        spreadsheet would take for a formula, a number or a date gets an apostrophe in front.
      operationId: export_scores
      parameters:
      - name: model
        in: query
        required: false
        schema:
          type: string
      - name: serial
        in: query
        required: false
        schema:
          type: string
      - name: serial_contains
        in: query
        description: A part of the serial. The letters A to Z match in either case.
        required: false
        schema:
          type: string
      - name: station
        in: query
        required: false
        schema:
          type: string
      - name: position
        in: query
        required: false
        schema:
          type: string
      - name: master
        in: query
        description: Only the checks with this master part.
        required: false
        schema:
          type: string
          description: What a master part is known to be.
          enum:
          - good
          - bad
      - name: version
        in: query
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: passed
        in: query
        required: false
        schema:
          type: boolean
      - name: mark
        in: query
        description: An operator's mark.
        required: false
        schema:
          type: string
          enum:
          - good
          - bad
      - name: marked
        in: query
        description: Whether an operator has marked it at all.
        required: false
        schema:
          type: boolean
      - name: fault
        in: query
        description: The fault that an operator found.
        required: false
        schema:
          type: string
      - name: label
        in: query
        description: '`KEY:VALUE`, such as `lot:7`.'
        required: false
        schema:
          type: string
      - name: episodes
        in: query
        description: With `true`, the alarms and the ends of endless monitoring in place of units.
        required: false
        schema:
          type: boolean
      - name: errors
        in: query
        description: With `true`, a list also has the runs that named a serial or a station and were refused, with the verdict `error`.
        required: false
        schema:
          type: boolean
      - name: disputed
        in: query
        description: Whether it was marked bad, and a key that is no admin's has changed that.
        required: false
        schema:
          type: boolean
      - name: from
        in: query
        description: 'The earliest `tested_at`, included: RFC 3339 or epoch milliseconds.'
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: The latest one, included.
        required: false
        schema:
          type: string
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: One row a score
          content:
            text/csv:
              schema:
                type: string
        default:
          $ref: '#/components/responses/Problem'
  /v1/runs.parquet:
    get:
      tags:
      - Scores
      summary: Export the samples of many scores as Parquet
      description: |-
        All that match, newest first, unless `limit` is given. The column `run` holds each score's id. Runs whose samples have
        been dropped for their age are left out, and the header `Plumbline-Runs-Left-Out` counts them.
      operationId: export_runs
      parameters:
      - name: model
        in: query
        required: false
        schema:
          type: string
      - name: serial
        in: query
        required: false
        schema:
          type: string
      - name: serial_contains
        in: query
        description: A part of the serial. The letters A to Z match in either case.
        required: false
        schema:
          type: string
      - name: station
        in: query
        required: false
        schema:
          type: string
      - name: position
        in: query
        required: false
        schema:
          type: string
      - name: master
        in: query
        description: Only the checks with this master part.
        required: false
        schema:
          type: string
          description: What a master part is known to be.
          enum:
          - good
          - bad
      - name: version
        in: query
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: passed
        in: query
        required: false
        schema:
          type: boolean
      - name: mark
        in: query
        description: An operator's mark.
        required: false
        schema:
          type: string
          enum:
          - good
          - bad
      - name: marked
        in: query
        description: Whether an operator has marked it at all.
        required: false
        schema:
          type: boolean
      - name: fault
        in: query
        description: The fault that an operator found.
        required: false
        schema:
          type: string
      - name: label
        in: query
        description: '`KEY:VALUE`, such as `lot:7`.'
        required: false
        schema:
          type: string
      - name: episodes
        in: query
        description: With `true`, the alarms and the ends of endless monitoring in place of units.
        required: false
        schema:
          type: boolean
      - name: errors
        in: query
        description: With `true`, a list also has the runs that named a serial or a station and were refused, with the verdict `error`.
        required: false
        schema:
          type: boolean
      - name: disputed
        in: query
        description: Whether it was marked bad, and a key that is no admin's has changed that.
        required: false
        schema:
          type: boolean
      - name: from
        in: query
        description: 'The earliest `tested_at`, included: RFC 3339 or epoch milliseconds.'
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: The latest one, included.
        required: false
        schema:
          type: string
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: One row a sample
          content:
            application/vnd.apache.parquet:
              schema:
                type: array
                items:
                  type: integer
                  format: int32
                  minimum: 0
        default:
          $ref: '#/components/responses/Problem'
  /v1/streams:
    get:
      tags:
      - Streams
      summary: List live runs
      operationId: list_streams
      parameters:
      - name: closed
        in: query
        description: Only those that are closed, or only those that are open.
        required: false
        schema:
          type: boolean
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Newest first, closed ones too until they expire
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Stream'
        default:
          $ref: '#/components/responses/Problem'
    post:
      tags:
      - Streams
      summary: Open a live run
      description: '`alpha` bounds the chance that a good run alarms at any point.'
      operationId: open_stream
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/StreamRequest'
        required: true
      responses:
        '201':
          description: Open
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Stream'
        default:
          $ref: '#/components/responses/Problem'
  /v1/streams/{id}:
    get:
      tags:
      - Streams
      summary: Get a live run's state
      operationId: get_stream
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: The verdict so far
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Stream'
        default:
          $ref: '#/components/responses/Problem'
    delete:
      tags:
      - Streams
      summary: Drop a live run without scoring it
      operationId: delete_stream
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Deleted
        default:
          $ref: '#/components/responses/Problem'
  /v1/streams/{id}/samples:
    post:
      tags:
      - Streams
      summary: Add samples to a live run
      description: The body takes the same forms as that of a score. The answer leaves once the samples are stored.
      operationId: add_samples
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: offset
        in: query
        description: How many samples came before this chunk. With it, a repeat is harmless.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      - name: run
        in: query
        description: A table's column of run ids, by name or number, or `none`.
        required: false
        schema:
          type: string
      - name: group
        in: query
        description: A table's column that says which runs are of one unit, lot or recording. Training holds them out together.
        required: false
        schema:
          type: string
      - name: conditions
        in: query
        description: A table's columns that hold conditions, such as `part,oil`. Text is a category, and a number is continuous.
        required: false
        schema:
          type: string
      - name: condition
        in: query
        description: A condition's value for all runs of the request, such as `part:P1`. It may be repeated.
        required: false
        schema:
          type: string
      - name: time
        in: query
        description: A table's column of times, by name or number, or `none`.
        required: false
        schema:
          type: string
      - name: time_unit
        in: query
        description: The unit of that column, such as `ms`.
        required: false
        schema:
          type: string
      - name: separator
        in: query
        description: What stands between a table's columns.
        required: false
        schema:
          type: string
          enum:
          - tab
          - semicolon
          - bar
          - comma
          - space
          - none
      - name: decimal
        in: query
        description: The decimal mark.
        required: false
        schema:
          type: string
          enum:
          - point
          - comma
      - name: header
        in: query
        description: The line that names the columns, or 0 for none.
        required: false
        schema:
          type: integer
          minimum: 0
      - name: encoding
        in: query
        description: The text encoding, such as `windows-1252`.
        required: false
        schema:
          type: string
      - name: sheet
        in: query
        description: A workbook's sheet, or a group of a binary file, by name.
        required: false
        schema:
          type: string
      - name: groups
        in: query
        description: Whether the groups or structs of a binary file are `runs`, or the `signals` of one run.
        required: false
        schema:
          type: string
          enum:
          - runs
          - signals
      - name: layout
        in: query
        description: '`rows` for one run a row, `long` for one reading a row, and `columns` for one sample a row.'
        required: false
        schema:
          type: string
          enum:
          - columns
          - rows
          - long
      - name: resample
        in: query
        description: Interpolates unevenly spaced samples onto the grid of `dt`, as for a curve over position or angle.
        required: false
        schema:
          type: boolean
      - name: path
        in: query
        description: Where a controller's own JSON holds the samples, such as `steps.graph`.
        required: false
        schema:
          type: string
      - name: fields
        in: query
        description: |-
          Score options that the file's header fields or constant columns give, such as
          `serial:id code,tested_at:date,label.lot:Charge`, or `none`.
        required: false
        schema:
          type: string
      - name: tz
        in: query
        description: 'The time zone of a `tested_at` in the file that names none, such as `Europe/Berlin`. Default: UTC.'
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ChunkRequest'
          text/csv:
            schema:
              type: string
            example: |
              run,t,pressure,flow,valve
              a,0.00,1.0,0.2,0.5
              a,0.01,1.1,0.3,0.5
              a,0.02,1.2,0.3,0.6
        required: true
      responses:
        '200':
          description: The verdict so far
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StreamAnswer'
        default:
          $ref: '#/components/responses/Problem'
  /v1/streams/{id}/close:
    post:
      tags:
      - Streams
      summary: Close a live run
      description: The answer is the score that the whole run would get, and a repeat gets the same.
      operationId: close_stream
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: The verdict
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Score'
        default:
          $ref: '#/components/responses/Problem'
  /v1/streams/{id}/alarms:
    get:
      tags:
      - Streams
      summary: List a live run's alarms
      operationId: list_alarms
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Oldest first. The latest 1,000 are kept
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Alarm'
        default:
          $ref: '#/components/responses/Problem'
  /v1/streams/{id}/events:
    get:
      tags:
      - Streams
      summary: Follow a live run
      description: |-
        Each event's data is the stream's state, with up to 1,000 of the newest samples in `states` and the
        number of the first in `offset`. `evidence` pairs their numbers with the evidence, in multiples of the limit.
        An event also comes when the stream falls silent. The events end when it is closed or gone.
      operationId: follow_stream
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: Server-sent events
          content:
            text/event-stream:
              schema:
                $ref: '#/components/schemas/StreamEvent'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/stats:
    get:
      tags:
      - The line
      summary: Yield and quantiles by time and station
      description: Scores outlive their model, so this answers for a deleted one too.
      operationId: stats
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: bucket
        in: query
        description: '`minute`, `hour`, `day`, `week`, or a length such as `8h`, `15m` or `30s`. Default: `day`.'
        required: false
        schema:
          type: string
      - name: tz
        in: query
        description: 'The time zone in which buckets begin, such as `Europe/Berlin`. Default: UTC. `time` stays in UTC.'
        required: false
        schema:
          type: string
      - name: day_starts
        in: query
        description: 'The local time at which a day and its first shift begin, such as `06:00`. Default: `00:00`.'
        required: false
        schema:
          type: string
      - name: position
        in: query
        required: false
        schema:
          type: string
      - name: station
        in: query
        required: false
        schema:
          type: string
      - name: label
        in: query
        description: '`KEY:VALUE`, such as `lot:7`.'
        required: false
        schema:
          type: string
      - name: version
        in: query
        description: 'Default: all versions.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: from
        in: query
        description: 'The earliest `tested_at`, included: RFC 3339 or epoch milliseconds.'
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: The latest one, included.
        required: false
        schema:
          type: string
      - name: latest
        in: query
        description: With `true`, the first page holds the latest rows, and each further one earlier rows.
        required: false
        schema:
          type: boolean
      - name: limit
        in: query
        description: 'Rows a page, which ends with a whole bucket. Default: 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Oldest first
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_StatsRow'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/drift:
    get:
      tags:
      - The line
      summary: Which stations or units are drifting
      operationId: drift
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: by
        in: query
        description: 'What gets a chart of its own. Default: `serial` if one is named, and else `station`.'
        required: false
        schema:
          type: string
          enum:
          - station
          - serial
          - line
      - name: station
        in: query
        description: Only this station's chart.
        required: false
        schema:
          type: string
      - name: serial
        in: query
        description: Only this unit's chart.
        required: false
        schema:
          type: string
      - name: version
        in: query
        description: 0 or none is the active version.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: run_length
        in: query
        description: 'The mean number of runs between alarms while nothing changes. Default: 500.'
        required: false
        schema:
          type: number
          format: double
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: The state of each chart, drifting ones first
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Drift'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/control-chart:
    get:
      tags:
      - The line
      summary: One drift chart, run by run
      description: Without `station` or `serial`, it is that of the whole line.
      operationId: control_chart
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: by
        in: query
        description: 'What gets a chart of its own. Default: `serial` if one is named, and else `station`.'
        required: false
        schema:
          type: string
          enum:
          - station
          - serial
          - line
      - name: station
        in: query
        description: Only this station's chart.
        required: false
        schema:
          type: string
      - name: serial
        in: query
        description: Only this unit's chart.
        required: false
        schema:
          type: string
      - name: version
        in: query
        description: 0 or none is the active version.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: run_length
        in: query
        description: 'The mean number of runs between alarms while nothing changes. Default: 500.'
        required: false
        schema:
          type: number
          format: double
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Newest first
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_ChartPoint'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/capability:
    get:
      tags:
      - The line
      summary: Cpk and Ppk for each fixed limit
      description: The limits are those of `version`, or of the active one.
      operationId: capability
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: model
        in: query
        required: false
        schema:
          type: string
      - name: serial
        in: query
        required: false
        schema:
          type: string
      - name: serial_contains
        in: query
        description: A part of the serial. The letters A to Z match in either case.
        required: false
        schema:
          type: string
      - name: station
        in: query
        required: false
        schema:
          type: string
      - name: position
        in: query
        required: false
        schema:
          type: string
      - name: master
        in: query
        description: Only the checks with this master part.
        required: false
        schema:
          type: string
          description: What a master part is known to be.
          enum:
          - good
          - bad
      - name: version
        in: query
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: passed
        in: query
        required: false
        schema:
          type: boolean
      - name: mark
        in: query
        description: An operator's mark.
        required: false
        schema:
          type: string
          enum:
          - good
          - bad
      - name: marked
        in: query
        description: Whether an operator has marked it at all.
        required: false
        schema:
          type: boolean
      - name: fault
        in: query
        description: The fault that an operator found.
        required: false
        schema:
          type: string
      - name: label
        in: query
        description: '`KEY:VALUE`, such as `lot:7`.'
        required: false
        schema:
          type: string
      - name: episodes
        in: query
        description: With `true`, the alarms and the ends of endless monitoring in place of units.
        required: false
        schema:
          type: boolean
      - name: errors
        in: query
        description: With `true`, a list also has the runs that named a serial or a station and were refused, with the verdict `error`.
        required: false
        schema:
          type: boolean
      - name: disputed
        in: query
        description: Whether it was marked bad, and a key that is no admin's has changed that.
        required: false
        schema:
          type: boolean
      - name: from
        in: query
        description: 'The earliest `tested_at`, included: RFC 3339 or epoch milliseconds.'
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: The latest one, included.
        required: false
        schema:
          type: string
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: In the order of the limits
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Capability'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/pareto:
    get:
      tags:
      - The line
      summary: Count failures by cause
      operationId: pareto
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: model
        in: query
        required: false
        schema:
          type: string
      - name: serial
        in: query
        required: false
        schema:
          type: string
      - name: serial_contains
        in: query
        description: A part of the serial. The letters A to Z match in either case.
        required: false
        schema:
          type: string
      - name: station
        in: query
        required: false
        schema:
          type: string
      - name: position
        in: query
        required: false
        schema:
          type: string
      - name: master
        in: query
        description: Only the checks with this master part.
        required: false
        schema:
          type: string
          description: What a master part is known to be.
          enum:
          - good
          - bad
      - name: version
        in: query
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: passed
        in: query
        required: false
        schema:
          type: boolean
      - name: mark
        in: query
        description: An operator's mark.
        required: false
        schema:
          type: string
          enum:
          - good
          - bad
      - name: marked
        in: query
        description: Whether an operator has marked it at all.
        required: false
        schema:
          type: boolean
      - name: fault
        in: query
        description: The fault that an operator found.
        required: false
        schema:
          type: string
      - name: label
        in: query
        description: '`KEY:VALUE`, such as `lot:7`.'
        required: false
        schema:
          type: string
      - name: episodes
        in: query
        description: With `true`, the alarms and the ends of endless monitoring in place of units.
        required: false
        schema:
          type: boolean
      - name: errors
        in: query
        description: With `true`, a list also has the runs that named a serial or a station and were refused, with the verdict `error`.
        required: false
        schema:
          type: boolean
      - name: disputed
        in: query
        description: Whether it was marked bad, and a key that is no admin's has changed that.
        required: false
        schema:
          type: boolean
      - name: from
        in: query
        description: 'The earliest `tested_at`, included: RFC 3339 or epoch milliseconds.'
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: The latest one, included.
        required: false
        schema:
          type: string
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Most frequent first
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_ParetoRow'
        default:
          $ref: '#/components/responses/Problem'
  /v1/units/{serial}:
    get:
      tags:
      - The line
      summary: Get a unit's verdict
      description: It passes if the latest attempt for each model and position passed, and none of `expect` is missing.
      operationId: get_unit
      parameters:
      - name: serial
        in: path
        required: true
        schema:
          type: string
      - name: expect
        in: query
        description: The tests that it must have had, each as `MODEL` or `MODEL:POSITION`, such as `press,screws:left`.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: The verdict, with all attempts
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Unit'
        default:
          $ref: '#/components/responses/Problem'
  /v1/units/{serial}/report.html:
    get:
      tags:
      - The line
      summary: Get a unit's test report
      operationId: get_unit_report
      parameters:
      - name: serial
        in: path
        required: true
        schema:
          type: string
      - name: expect
        in: query
        description: The tests that it must have had, each as `MODEL` or `MODEL:POSITION`, such as `press,screws:left`.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: One file to print or to keep
          content:
            text/html:
              schema:
                type: string
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/masters:
    get:
      tags:
      - The line
      summary: Each station's latest checks with master parts
      operationId: list_master_checks
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: max_age_hours
        in: query
        description: 'After this long, a check is overdue. Default: 24.'
        required: false
        schema:
          type: number
          format: double
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: The worst first
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_StationCheck'
        default:
          $ref: '#/components/responses/Problem'
  /v1/scores/{id}/feedback:
    get:
      tags:
      - The line
      summary: Get a score's mark
      operationId: get_feedback
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: The mark
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Feedback'
        default:
          $ref: '#/components/responses/Problem'
    put:
      tags:
      - The line
      summary: Mark a score as confirmed good or bad
      description: The verdict itself never changes.
      operationId: set_feedback
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/FeedbackRequest'
        required: true
      responses:
        '200':
          description: The mark
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Feedback'
        default:
          $ref: '#/components/responses/Problem'
  /v1/models/{name}/feedback:
    get:
      tags:
      - The line
      summary: A version's confirmed false alarms, beside its alpha
      operationId: get_feedback_summary
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: version
        in: query
        description: 0 or none is the active version.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      responses:
        '200':
          description: Counts and the rate
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/FeedbackSummary'
        default:
          $ref: '#/components/responses/Problem'
  /v1/datasets/{name}/marked-runs:
    post:
      tags:
      - The line
      summary: Add marked runs to a dataset
      description: Each run's id is its score's, and one that the dataset has already is skipped. The dataset is made if need be.
      operationId: add_marked_runs
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/MarkedRuns'
        required: true
      responses:
        '200':
          description: The dataset with the new runs
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Dataset'
        default:
          $ref: '#/components/responses/Problem'
  /v1/relays:
    get:
      tags:
      - Relays
      summary: List the relays
      description: The worst come first. A relay answers with itself alone.
      operationId: list_relays
      parameters:
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: One page
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Relay'
        default:
          $ref: '#/components/responses/Problem'
  /v1/relays/{id}:
    put:
      tags:
      - Relays
      summary: Report as a relay, and learn the active versions
      operationId: report_relay
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Heartbeat'
        required: true
      responses:
        '200':
          description: What the relay should have
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ActiveVersions'
        default:
          $ref: '#/components/responses/Problem'
    delete:
      tags:
      - Relays
      summary: Forget a relay that is no longer in use
      description: Its scores stay. If it still runs, it appears again.
      operationId: delete_relay
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Forgotten
        default:
          $ref: '#/components/responses/Problem'
  /v1/relays/{id}/models/{name}/{version}:
    get:
      tags:
      - Relays
      summary: Copy an active version, as a relay
      operationId: copy_version
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: version
        in: path
        required: true
        schema:
          type: integer
          format: int64
      responses:
        '200':
          description: The model file
          content:
            application/octet-stream:
              schema:
                $ref: '#/components/schemas/ModelBytes'
        default:
          $ref: '#/components/responses/Problem'
  /v1/relays/{id}/records:
    post:
      tags:
      - Relays
      summary: Hand over records, as a relay
      description: The body is in Plumbline's own format. Each run is scored again, and sending it twice stores it once.
      operationId: hand_over_records
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/octet-stream:
            schema:
              type: string
        required: true
      responses:
        '204':
          description: All are stored
        default:
          $ref: '#/components/responses/Problem'
  /v1/webhooks:
    get:
      tags:
      - Webhooks
      summary: List webhooks
      operationId: list_webhooks
      parameters:
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: By name
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Webhook'
        default:
          $ref: '#/components/responses/Problem'
    post:
      tags:
      - Webhooks
      summary: Create a webhook
      description: Events are posted as `{type, timestamp, data}`, or as `{text}` for a chat, and signed by the Standard Webhooks specification.
      operationId: create_webhook
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/WebhookRequest'
        required: true
      responses:
        '201':
          description: The webhook with its secret
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Webhook'
        default:
          $ref: '#/components/responses/Problem'
  /v1/webhooks/{name}:
    get:
      tags:
      - Webhooks
      summary: Get a webhook
      operationId: get_webhook
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        '200':
          description: The webhook, without its secret
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Webhook'
        default:
          $ref: '#/components/responses/Problem'
    delete:
      tags:
      - Webhooks
      summary: Delete a webhook
      operationId: delete_webhook
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Deleted, with the events that it has not been sent
        default:
          $ref: '#/components/responses/Problem'
  /v1/webhooks/{name}/enabled:
    put:
      tags:
      - Webhooks
      summary: Switch a webhook on or off
      description: Switching it on sends its waiting events at once, also if it was on. While it is off, new events are not kept for it.
      operationId: switch_webhook
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SwitchRequest'
        required: true
      responses:
        '200':
          description: The webhook
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Webhook'
        default:
          $ref: '#/components/responses/Problem'
  /v1/webhooks/{name}/deliveries:
    get:
      tags:
      - Webhooks
      summary: List a webhook's deliveries
      operationId: list_deliveries
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: waiting
        in: query
        description: Only those that have not arrived.
        required: false
        schema:
          type: boolean
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Newest first. One that has arrived is kept for a week
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Delivery'
        default:
          $ref: '#/components/responses/Problem'
  /v1/webhooks/{name}/deliveries/{id}:
    delete:
      tags:
      - Webhooks
      summary: Give up on an event that has not arrived
      operationId: drop_delivery
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: id
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: It is not sent again
        default:
          $ref: '#/components/responses/Problem'
  /v1/keys:
    get:
      tags:
      - Keys
      summary: List keys
      operationId: list_keys
      parameters:
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Oldest first, revoked ones too
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Key'
        default:
          $ref: '#/components/responses/Problem'
    post:
      tags:
      - Keys
      summary: Create a key
      description: From the first key on, the service needs one for good.
      operationId: create_key
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/KeyRequest'
        required: true
      responses:
        '201':
          description: The key with its secret
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/NewKey'
        default:
          $ref: '#/components/responses/Problem'
  /v1/keys/{name}:
    delete:
      tags:
      - Keys
      summary: Revoke a key
      operationId: revoke_key
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Revoked, with its sessions
        default:
          $ref: '#/components/responses/Problem'
  /v1/audit:
    get:
      tags:
      - Keys
      summary: List who changed what
      operationId: list_audit
      parameters:
      - name: subject
        in: query
        description: Only the entries about this model, dataset, key, score or stream.
        required: false
        schema:
          type: string
      - name: limit
        in: query
        description: 'Items a page: 100 by default, and never more than 1000.'
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Newest first
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_AuditEntry'
        default:
          $ref: '#/components/responses/Problem'
  /v1/session:
    get:
      tags:
      - Keys
      summary: Who is calling
      operationId: get_session
      responses:
        '200':
          description: The caller
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Session'
        default:
          $ref: '#/components/responses/Problem'
      security:
      - {}
    post:
      tags:
      - Keys
      summary: Trade a key for a cookie
      operationId: sign_in
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SignIn'
        required: true
      responses:
        '200':
          description: Signed in for a week
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Session'
        default:
          $ref: '#/components/responses/Problem'
      security:
      - {}
    delete:
      tags:
      - Keys
      summary: End the cookie's session
      operationId: sign_out
      responses:
        '204':
          description: Signed out
        default:
          $ref: '#/components/responses/Problem'
      security:
      - {}
  /metrics:
    get:
      tags:
      - Service
      summary: Metrics for Prometheus
      operationId: metrics
      responses:
        '200':
          description: This process's metrics
          content:
            application/openmetrics-text:
              schema:
                type: string
        default:
          $ref: '#/components/responses/Problem'
  /healthz:
    get:
      tags:
      - Service
      summary: Whether the process is alive
      operationId: alive
      responses:
        '200':
          description: Alive
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        default:
          $ref: '#/components/responses/Problem'
      security:
      - {}
  /readyz:
    get:
      tags:
      - Service
      summary: Whether the database can be written to
      operationId: ready
      responses:
        '200':
          description: Ready
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        default:
          $ref: '#/components/responses/Problem'
      security:
      - {}
components:
  schemas:
    Activation:
      type: object
      required:
      - version
      properties:
        version:
          type: integer
          format: int32
          example: 2
          minimum: 0
        note:
          type:
          - string
          - 'null'
          description: Why the version is trusted. A locked model needs one, and the version's report shows it.
      additionalProperties: false
    ActivationEntry:
      type: object
      description: One time that a version became the active one.
      required:
      - actor
      - note
      - created_at
      properties:
        actor:
          type: string
          description: The key's name. Empty for a schedule, and while the service has no keys.
        note:
          type: string
          description: Why the version was trusted, or empty.
        created_at:
          type: string
          format: date-time
    ActiveVersion:
      type: object
      required:
      - model
      - version
      - created_at
      properties:
        model:
          type: string
        version:
          type: integer
          format: int64
        created_at:
          type: string
          format: date-time
          description: Tells it from the version of this number of a model that has been deleted.
        locked_by:
          type:
          - string
          - 'null'
          description: Both are `null` unless the model is locked.
        locked_at:
          type:
          - string
          - 'null'
          format: date-time
    ActiveVersions:
      type: object
      description: 'The server''s answer: each model that has an active version.'
      required:
      - models
      properties:
        models:
          type: array
          items:
            $ref: '#/components/schemas/ActiveVersion'
    Alarm:
      type: object
      description: One disturbance. Samples are numbered from the stream's first.
      required:
      - number
      - raised_at
      - cleared_at
      - onset
      - channel
      - summary
      - score
      properties:
        number:
          type: integer
          format: int64
          description: From 1.
        raised_at:
          type: integer
          format: int64
        cleared_at:
          type: integer
          format: int64
          description: −1 while it lasts.
        onset:
          type: integer
          format: int64
          description: Where the evidence began to rise.
        channel:
          type: string
          description: The signal that leads, or empty.
        summary:
          type: string
        score:
          type: string
          description: 'The id of the score that holds the samples around it. Empty with `record: false`.'
        began_at:
          type: string
          format: date-time
          description: When the chunk that raised it arrived. An alarm from before format 3 has none, nor has a webhook's event.
        ended_at:
          type: string
          format: date-time
          description: The same for the chunk that cleared it.
    AppendRequest:
      type: object
      required:
      - trajectories
      properties:
        trajectories:
          type: array
          items:
            type: object
            properties:
              id:
                type: string
                example: run-1
              group:
                type: string
                description: Runs of one unit, lot or recording share one, and are held out together.
                example: lot-7
              conditions:
                type: object
                description: What has one value a run. Text is a category, and a number is continuous.
              states:
                type: array
                items:
                  type: array
                  items:
                    type:
                    - number
                    - 'null'
                    format: double
                description: One row a sample, one number a channel. `null` is a missing value.
                example:
                - - 1.0
                  - 0.2
                - - 1.1
                  - 0.3
                - - 1.2
                  - 0.3
              inputs:
                type: array
                items:
                  type: array
                  items:
                    type:
                    - number
                    - 'null'
                    format: double
                description: One row a sample, one number an input.
                example:
                - - 0.5
                - - 0.5
                - - 0.6
              t:
                type: array
                items:
                  type:
                  - number
                  - 'null'
                  format: double
                description: One time a sample.
                example:
                - 0.0
                - 0.01
                - 0.02
              columns:
                type: object
                description: One list a signal, matched by name like a table's columns.
                additionalProperties:
                  type: array
                  items:
                    type:
                    - number
                    - 'null'
                    format: double
                propertyNames:
                  type: string
            additionalProperties: false
      additionalProperties: false
    AuditEntry:
      type: object
      required:
      - id
      - created_at
      - actor
      - action
      - subject
      - detail
      properties:
        id:
          type: integer
          format: int64
        created_at:
          type: string
          format: date-time
        actor:
          type: string
          description: The key's name. Empty for the service itself, and while it has no keys.
        action:
          type: string
          example: version_activated
        subject:
          type: string
          description: The name of the model, dataset or key, or the id of a score or a stream.
        detail:
          type: string
          example: version 3, in place of version 2; alpha from 0.01 to 0.05
    AutoReport:
      type: object
      description: The part of a training report that only the method `auto` gives.
      required:
      - lags
      - stride
      - clock
      - window
      - kernel
      - calibration_runs
      - calibration_groups
      - false_alarm_bound
      - tests
      - smallest_alpha
      - suspect_runs
      - unlike_runs
      - channel_fit
      - held_out_p_values
      - faults
      properties:
        lags:
          type: integer
          description: How many past changes the model sees.
          minimum: 0
        stride:
          type: integer
          description: How many samples a step spans.
          minimum: 0
        clock:
          type: boolean
          description: Whether the model sees the time since the run began.
        window:
          type: integer
          description: The samples a window, or 0 if the runs were kept whole.
          minimum: 0
        kernel:
          $ref: '#/components/schemas/KernelSettings'
          description: The type of kernel that was used, and the signals that were taken as angles.
        calibration_runs:
          type: integer
          description: The runs or windows that were held out in turn.
          minimum: 0
        calibration_groups:
          type: integer
          description: The groups among them. A run outside any group counts as one.
          minimum: 0
        false_alarm_bound:
          type: number
          format: double
          description: |-
            The false-alarm rate that the held-out runs prove at the version's alpha, with 95% confidence. Runs
            that training left out count as failures.
        tests:
          type: array
          items:
            $ref: '#/components/schemas/TestName'
          description: The tests that it runs. Empty for a version of format 1.
        smallest_alpha:
          type: number
          format: double
          description: The smallest alpha that this many runs can prove. A smaller one rests on a fitted tail.
        suspect_runs:
          type: array
          items:
            $ref: '#/components/schemas/SuspectRun'
          description: Training runs that look unlike the rest, the least usual first.
        unlike_runs:
          type: array
          items:
            type: string
          description: |-
            The ids of the runs that were learnt although they clearly stand apart, and that nobody has confirmed.
            `suspect_runs` also has milder ones, but stops at a tenth of the runs.
        channel_fit:
          type: array
          items:
            $ref: '#/components/schemas/ChannelFit'
          description: How well each channel is predicted, in the model's order.
        held_out_p_values:
          type: array
          items:
            type: number
            format: double
          description: Of up to 100 held-out runs, each against the others, ascending. Ideally they are uniform.
        faults:
          type: array
          items:
            $ref: '#/components/schemas/FaultFit'
          description: How well each known fault can be told from the good runs.
    BatchAnswer:
      type: object
      required:
      - results
      properties:
        results:
          type: array
          items:
            oneOf:
            - $ref: '#/components/schemas/Score'
            - $ref: '#/components/schemas/Unscored'
      additionalProperties: false
    BatchRequest:
      type: object
      required:
      - trajectories
      properties:
        trajectories:
          type: array
          items:
            type: object
            properties:
              id:
                type: string
                example: run-1
              group:
                type: string
                description: Runs of one unit, lot or recording share one, and are held out together.
                example: lot-7
              conditions:
                type: object
                description: What has one value a run. Text is a category, and a number is continuous.
              states:
                type: array
                items:
                  type: array
                  items:
                    type:
                    - number
                    - 'null'
                    format: double
                description: One row a sample, one number a channel. `null` is a missing value.
                example:
                - - 1.0
                  - 0.2
                - - 1.1
                  - 0.3
                - - 1.2
                  - 0.3
              inputs:
                type: array
                items:
                  type: array
                  items:
                    type:
                    - number
                    - 'null'
                    format: double
                description: One row a sample, one number an input.
                example:
                - - 0.5
                - - 0.5
                - - 0.6
              t:
                type: array
                items:
                  type:
                  - number
                  - 'null'
                  format: double
                description: One time a sample.
                example:
                - 0.0
                - 0.01
                - 0.02
              columns:
                type: object
                description: One list a signal, matched by name like a table's columns.
                additionalProperties:
                  type: array
                  items:
                    type:
                    - number
                    - 'null'
                    format: double
                propertyNames:
                  type: string
              serial:
                type:
                - string
                - 'null'
              position:
                type:
                - string
                - 'null'
              tested_at:
                type:
                - string
                - 'null'
              master:
                oneOf:
                - $ref: '#/components/schemas/Master'
                - type: 'null'
              labels:
                type:
                - object
                - 'null'
                description: Added to the batch's labels.
                additionalProperties:
                  type: string
                propertyNames:
                  type: string
              request_id:
                type:
                - string
                - 'null'
            additionalProperties: false
        version:
          type:
          - integer
          - 'null'
          format: int32
          description: 0 or none is the active version.
          minimum: 0
        alpha:
          type:
          - number
          - 'null'
          format: double
          description: 'The share of good runs that may be rejected. Default: the model''s.'
        noise:
          oneOf:
          - $ref: '#/components/schemas/Noise'
            description: This run's noise. A part left out stays the model's.
          - type: 'null'
        serial:
          type:
          - string
          - 'null'
          description: The unit under test.
        station:
          type:
          - string
          - 'null'
          description: The test bench.
        position:
          type:
          - string
          - 'null'
          description: Which of the unit's several screws or joints. Attempts are counted for each.
        tested_at:
          type:
          - string
          - 'null'
          description: 'When the test was made: RFC 3339 or epoch milliseconds. Default: when it is recorded.'
          example: 2026-01-31T12:00:00Z
        master:
          oneOf:
          - $ref: '#/components/schemas/Master'
            description: For a check with a master part, which must pass if it is `good` and fail if it is `bad`. It is no unit.
          - type: 'null'
        labels:
          type:
          - object
          - 'null'
          additionalProperties:
            type: string
          propertyNames:
            type: string
        request_id:
          type:
          - string
          - 'null'
          description: Unique within a model name. A repeat gets the first answer and stores nothing more.
        record:
          type:
          - boolean
          - 'null'
          description: 'Whether to store the score. Default: true.'
        steps:
          type:
          - boolean
          - 'null'
          description: 'Whether to list the steps. Default: true.'
        max_steps:
          type:
          - integer
          - 'null'
          format: int32
          description: List at most this many steps.
          minimum: 0
        keep:
          oneOf:
          - $ref: '#/components/schemas/Keep'
            description: Which steps to list when there are more than `max_steps`.
          - type: 'null'
        dt:
          type:
          - number
          - 'null'
          format: double
          description: 'The time between samples, for a run without time stamps. Default: the model''s.'
        partial:
          type:
          - boolean
          - 'null'
          description: True if the run was cut short on purpose, so that its length is not judged.
        replaces:
          type:
          - string
          - 'null'
          description: The id of a score that the same key sent too early. This run takes its place, and it is deleted.
      additionalProperties: false
    Capability:
      allOf:
      - $ref: '#/components/schemas/FixedLimit'
      - type: object
        required:
        - count
        - mean
        - deviation
        - within_deviation
        - cpk
        - ppk
        properties:
          count:
            type: integer
            format: int64
          mean:
            type: number
            format: double
          deviation:
            type: number
            format: double
            description: The standard deviation of all values, on which `ppk` rests.
          within_deviation:
            type: number
            format: double
            description: 'From one unit to the next: the mean moving range over 1.128. `cpk` rests on it.'
          cpk:
            type: number
            format: double
          ppk:
            type: number
            format: double
      description: With fewer than two values, the deviations and indices are 0.
    ChallengeResult:
      type: object
      description: How a version does on bad runs that it has not learnt.
      required:
      - runs
      - caught
      - missed
      properties:
        runs:
          type: integer
          description: The runs of the dataset `challenge`.
          minimum: 0
        caught:
          type: integer
          description: Those that do not pass.
          minimum: 0
        missed:
          type: array
          items:
            type: string
          description: The ids of the first 100 that pass.
    ChannelFit:
      type: object
      description: How well a channel's changes are predicted on held-out runs.
      required:
      - name
      - rms_error
      - r_squared
      - mean_z_squared
      - basis_functions
      - noise_varies
      - repeats
      - constant
      properties:
        name:
          type: string
          description: The channel that these figures describe.
        rms_error:
          type: number
          format: double
          description: In the channel's unit.
        r_squared:
          type: number
          format: double
          description: The share of the changes' variance that is predicted.
        mean_z_squared:
          type: number
          format: double
          description: Near 1 when the noise is described well.
        basis_functions:
          type: integer
          description: The number of basis functions that stand in for the channel's kernel.
          minimum: 0
        noise_varies:
          type: boolean
          description: Whether the noise was found to depend on the machine's state.
        repeats:
          type: boolean
          description: Whether it repeats from run to run, so that the `profile` test applies.
        constant:
          type: boolean
          description: Whether it never changed, so that it is only watched.
    ChannelKernel:
      type: object
      description: The hyperparameters of one channel's kernel.
      required:
      - name
      - signal_std
      - linear_std
      - length_scales
      properties:
        name:
          type: string
          description: The channel whose changes the kernel describes.
        signal_std:
          type: number
          format: double
          description: In the channel's unit.
        linear_std:
          type: number
          format: double
          description: The prior standard deviation of the linear part's weights, in the channel's unit.
        length_scales:
          type: array
          items:
            type: number
            format: double
          description: One a feature, in that feature's standard deviations.
    ChannelKernels:
      type: object
      description: The kernels that the method `auto` fitted.
      required:
      - features
      - channels
      properties:
        features:
          type: array
          items:
            type: string
          description: What the changes are predicted from, in the order of `length_scales`.
        channels:
          type: array
          items:
            $ref: '#/components/schemas/ChannelKernel'
          description: One kernel for each channel that changed in training.
    ChannelResult:
      type: object
      description: The evidence against a run in one channel.
      required:
      - name
      - p_value
      - log10_p
      - share
      properties:
        name:
          type: string
          description: The channel that this evidence comes from.
        p_value:
          type: number
          format: double
          description: The chance that a good run looks at least this unusual in the channel.
        log10_p:
          type: number
          format: double
          description: The base-10 logarithm of `p_value`, which stays exact where that rounds to 0.
        share:
          type: number
          format: double
          description: This channel's part of the evidence against the run. The parts add up to 1.
      example:
        log10_p: -6.92
        name: flow
        p_value: 1.2e-7
        share: 0.83
    ChartPoint:
      type: object
      required:
      - id
      - time
      - passed
      - log10_p
      - rank_score
      - cusum
      - limit
      - alarm
      properties:
        id:
          type: string
          description: The score's.
        time:
          type: string
          format: date-time
        passed:
          type: boolean
        log10_p:
          type: number
          format: double
        rank_score:
          type: number
          format: double
          description: 'How unusual the run is beside the earlier ones: standard normal while nothing changes.'
        cusum:
          type: number
          format: double
        limit:
          type: number
          format: double
        alarm:
          type: boolean
          description: Whether `cusum` passed `limit` here. It then starts again from 0.
    Chi2:
      type: object
      description: ‖z‖² over the steps scored, uncalibrated. With the method `chi2` it is the verdict.
      required:
      - statistic
      - dof
      - p_value
      - log10_p
      properties:
        statistic:
          type: number
          format: double
          description: The sum of the squared whitened residuals.
        dof:
          type: integer
          description: 'The degrees of freedom: channels times steps.'
          minimum: 0
        p_value:
          type: number
          format: double
          description: The chance that a χ² variable with `dof` degrees of freedom exceeds `statistic`.
        log10_p:
          type: number
          format: double
          description: The base-10 logarithm of `p_value`, which stays exact where that rounds to 0.
      example:
        dof: 40
        log10_p: -6.8
        p_value: 1.6e-7
        statistic: 103.4
    ChunkRequest:
      type: object
      properties:
        id:
          type: string
          example: run-1
        group:
          type: string
          description: Runs of one unit, lot or recording share one, and are held out together.
          example: lot-7
        conditions:
          type: object
          description: What has one value a run. Text is a category, and a number is continuous.
        states:
          type: array
          items:
            type: array
            items:
              type:
              - number
              - 'null'
              format: double
          description: One row a sample, one number a channel. `null` is a missing value.
          example:
          - - 1.0
            - 0.2
          - - 1.1
            - 0.3
          - - 1.2
            - 0.3
        inputs:
          type: array
          items:
            type: array
            items:
              type:
              - number
              - 'null'
              format: double
          description: One row a sample, one number an input.
          example:
          - - 0.5
          - - 0.5
          - - 0.6
        t:
          type: array
          items:
            type:
            - number
            - 'null'
            format: double
          description: One time a sample.
          example:
          - 0.0
          - 0.01
          - 0.02
        columns:
          type: object
          description: One list a signal, matched by name like a table's columns.
          additionalProperties:
            type: array
            items:
              type:
              - number
              - 'null'
              format: double
          propertyNames:
            type: string
        offset:
          type:
          - integer
          - 'null'
          format: int64
          description: How many samples came before this chunk. With it, a repeat is harmless.
          minimum: 0
      additionalProperties: false
    ColumnEntry:
      type: object
      description: One column of a file, whether or not it could be read as a signal.
      required:
      - name
      - number
      - unit
      - holds
      properties:
        name:
          type: string
          description: What options such as `channels` and `time` call it. Empty if the file gives no name.
        number:
          type: integer
          description: Its place in the table, from 1.
          minimum: 0
        unit:
          type: string
          description: Empty if none is known.
        holds:
          type: string
          description: '`numbers`, `dates`, `text`, `settings` or `nothing`.'
    ComparedRun:
      type: object
      required:
      - id
      - serial
      - station
      - mark
      - passed
      - log10_p
      - with_passed
      - with_log10_p
      properties:
        id:
          type: string
          description: The score's.
        serial:
          type: string
        station:
          type: string
        mark:
          type: string
        passed:
          type: boolean
        log10_p:
          type: number
          format: double
        with_passed:
          type: boolean
          description: The same for the version `with`.
        with_log10_p:
          type: number
          format: double
    ComparedSensitivity:
      allOf:
      - $ref: '#/components/schemas/Sensitivity'
      - type: object
        required:
        - with
        - is_lost
        properties:
          with:
            $ref: '#/components/schemas/Sensitivity'
            description: The same for the version `with`.
          is_lost:
            type: boolean
            description: Whether `version` needs a clearly larger fault than `with`.
      description: One kind of fault in one channel, for `version` and for `with`.
    Comparison:
      type: object
      required:
      - model
      - version
      - with
      - better
      - summary
      - versions
      - sensitivity
      - sensitivity_note
      - changed
      - runs
      properties:
        model:
          type: string
        version:
          type: integer
          format: int64
        with:
          type: integer
          format: int64
        better:
          type: boolean
          description: Whether to switch from `with` to `version`.
        summary:
          type: string
          example: 'switch to version 2: it catches 6 of 6 runs marked bad, against 4, and fails 1.0% of the others, against 2.3%'
        versions:
          type: array
          items:
            $ref: '#/components/schemas/Tally'
          description: That of `version`, then that of `with`.
        sensitivity:
          type: array
          items:
            $ref: '#/components/schemas/ComparedSensitivity'
          description: The smallest faults that each finds.
        sensitivity_note:
          type: string
          description: What those were measured on.
        changed:
          type: array
          items:
            $ref: '#/components/schemas/ComparedRun'
          description: The runs whose verdict differs, newest first.
        runs:
          type: array
          items:
            $ref: '#/components/schemas/ComparedRun'
          description: All that were replayed, newest first.
    Covariance:
      oneOf:
      - type: number
        format: double
        description: The same variance for every channel, with no correlation.
      - type: array
        items:
          type: number
          format: double
        description: One variance for each channel, with no correlation.
      - type: array
        items:
          type: array
          items:
            type: number
            format: double
        description: A symmetric, positive semi-definite matrix with a row and a column for each channel.
      description: One variance, one variance a channel, or a covariance matrix, in the channels' units squared.
    Dataset:
      allOf:
      - $ref: '#/components/schemas/DatasetEntry'
      - $ref: '#/components/schemas/UploadReport'
      - type: object
        required:
        - read_options
        - trajectories
        - warnings
        properties:
          read_options:
            type: object
            description: What was said about the first file. It holds for later files like it, and for those that its models score.
            additionalProperties:
              type: string
            propertyNames:
              type: string
          trajectories:
            type: array
            items:
              $ref: '#/components/schemas/TrajectoryEntry'
          warnings:
            type: array
            items:
              $ref: '#/components/schemas/Warning'
    DatasetEntry:
      type: object
      required:
      - name
      - channels
      - inputs
      - conditions
      - dt
      - axis
      - runs
      - samples
      - created_at
      properties:
        name:
          type: string
          example: pump
        channels:
          type: array
          items:
            type: string
          example:
          - pressure
          - flow
        inputs:
          type: array
          items:
            type: string
          example:
          - valve
        conditions:
          type: array
          items:
            type: string
          description: The names of what has one value a run, such as a part number.
          example:
          - part
        dt:
          type: number
          format: double
          description: The time between samples, or 1 when time counts samples.
          example: 0.01
        axis:
          type: string
          description: 'What `dt` is measured along: `time`, or a position or angle with its unit.'
          example: time
        runs:
          type: integer
          format: int64
        samples:
          type: integer
          format: int64
        created_at:
          type: string
          format: date-time
    DatasetRequest:
      type: object
      required:
      - name
      - trajectories
      properties:
        name:
          type:
          - string
          - 'null'
          example: pump
        channels:
          type:
          - array
          - 'null'
          items:
            type: string
          description: 'The measured signals, whose dynamics are learnt. Default: `x1`, `x2` and so on.'
          example:
          - pressure
          - flow
        inputs:
          type:
          - array
          - 'null'
          items:
            type: string
          description: 'Commanded or outside signals: used for prediction, and not predicted themselves.'
          example:
          - valve
        dt:
          type:
          - number
          - 'null'
          format: double
          description: 'The time between samples. Default: from `t`, or else 1.'
          example: 0.01
        trajectories:
          type: array
          items:
            type: object
            properties:
              id:
                type: string
                example: run-1
              group:
                type: string
                description: Runs of one unit, lot or recording share one, and are held out together.
                example: lot-7
              conditions:
                type: object
                description: What has one value a run. Text is a category, and a number is continuous.
              states:
                type: array
                items:
                  type: array
                  items:
                    type:
                    - number
                    - 'null'
                    format: double
                description: One row a sample, one number a channel. `null` is a missing value.
                example:
                - - 1.0
                  - 0.2
                - - 1.1
                  - 0.3
                - - 1.2
                  - 0.3
              inputs:
                type: array
                items:
                  type: array
                  items:
                    type:
                    - number
                    - 'null'
                    format: double
                description: One row a sample, one number an input.
                example:
                - - 0.5
                - - 0.5
                - - 0.6
              t:
                type: array
                items:
                  type:
                  - number
                  - 'null'
                  format: double
                description: One time a sample.
                example:
                - 0.0
                - 0.01
                - 0.02
              columns:
                type: object
                description: One list a signal, matched by name like a table's columns.
                additionalProperties:
                  type: array
                  items:
                    type:
                    - number
                    - 'null'
                    format: double
                propertyNames:
                  type: string
            additionalProperties: false
      additionalProperties: false
    Delivery:
      type: object
      required:
      - id
      - type
      - model
      - serial
      - station
      - score
      - summary
      - delivered
      - attempts
      - last_error
      - created_at
      properties:
        id:
          type: string
          description: Its `webhook-id` header.
        type:
          type: string
        model:
          type: string
        serial:
          type: string
          description: Empty if the event names none.
        station:
          type: string
          description: Empty if the event names none.
        score:
          type: string
          description: The id of the score that it is about, or empty.
        summary:
          type: string
          description: The event in words, as the format `text` sends it.
        delivered:
          type: boolean
        attempts:
          type: integer
          format: int64
        last_error:
          type: string
          description: Empty if no attempt has failed.
        created_at:
          type: string
          format: date-time
    Drift:
      type: object
      required:
      - station
      - serial
      - runs
      - drifting
      - rising_for
      - cusum
      - limit
      - alarms
      - run_length
      - last_run_at
      properties:
        station:
          type: string
          description: Empty unless the charts are by station.
        serial:
          type: string
          description: Empty unless the charts are by serial.
        runs:
          type: integer
          minimum: 0
        drifting:
          type: boolean
          description: From an alarm until the runs are back to normal.
        rising_for:
          type: integer
          description: How many of the latest runs the present rise covers.
          minimum: 0
        cusum:
          type: number
          format: double
        limit:
          type: number
          format: double
        alarms:
          type: integer
          minimum: 0
        run_length:
          type: number
          format: double
          description: The mean number of runs between alarms while nothing changes.
        last_run_at:
          type: string
          format: date-time
    Evaluation:
      type: object
      description: One that was saved is read again, so a new field needs a default.
      required:
      - model
      - version
      - alpha
      - partial
      - own_noise
      - auc
      - false_alarm_rate
      - detection_rate
      - good
      - bad
      - roc
      - warnings
      properties:
        model:
          type: string
        version:
          type: integer
          format: int64
        alpha:
          type: number
          format: double
        partial:
          type: boolean
          description: Whether the request had `partial`.
        own_noise:
          type: boolean
          description: Whether it stated a `noise`.
        auc:
          type: number
          format: double
          description: The chance that a bad run gets a smaller p-value than a good one.
        false_alarm_rate:
          type: number
          format: double
          description: The share of good runs rejected at `alpha`.
        detection_rate:
          type: number
          format: double
          description: The share of bad runs rejected at `alpha`.
        good:
          $ref: '#/components/schemas/Rejections'
        bad:
          $ref: '#/components/schemas/Rejections'
        roc:
          type: array
          items:
            $ref: '#/components/schemas/RocPoint'
          description: From (0, 0) to (1, 1).
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Warning'
    EvaluationRequest:
      type: object
      required:
      - good
      - bad
      properties:
        good:
          type: string
          description: A dataset of good runs that the model was not trained on.
        bad:
          type: string
          description: A dataset of bad runs.
        version:
          type:
          - integer
          - 'null'
          format: int32
          description: 0 or none is the active version.
          minimum: 0
        alpha:
          type:
          - number
          - 'null'
          format: double
          description: 'Default: the model''s.'
        noise:
          oneOf:
          - $ref: '#/components/schemas/Noise'
            description: The noise of these runs, where it differs from training.
          - type: 'null'
        partial:
          type:
          - boolean
          - 'null'
          description: True if these runs were cut short on purpose.
        save:
          type:
          - boolean
          - 'null'
          description: True to keep the result with the version, for its validation report. That takes an admin.
      additionalProperties: false
      example:
        bad: pump-bad
        good: pump-good
    EventKind:
      type: string
      description: No name is a part of another, since the store finds them in a list by that.
      enum:
      - score.failed
      - master.failed
      - alarm.raised
      - alarm.cleared
      - drift.started
      - version.ready
      - version.failed
    FaultFit:
      type: object
      description: How well a known fault can be told from the good runs.
      required:
      - name
      - runs
      - separation
      properties:
        name:
          type: string
          description: What scores call the fault.
        runs:
          type: integer
          description: The bad runs learnt from.
          minimum: 0
        separation:
          type: number
          format: double
          description: How far a bad run lies from the good ones along this fault, in their standard deviations. Below 3, it is often missed.
    FaultRequest:
      type: object
      required:
      - name
      - dataset
      properties:
        name:
          type: string
          example: worn-seal
        dataset:
          type: string
          description: A few runs that have this fault.
      additionalProperties: false
    Feedback:
      type: object
      required:
      - mark
      - fault
      - note
      - disputed
      - marked_by
      properties:
        mark:
          type: string
          description: '`good`, `bad`, or empty while nobody has looked.'
        fault:
          type: string
        note:
          type: string
        disputed:
          type: boolean
          description: Whether it was marked bad, and a key that is no admin's has changed that. An admin's mark settles it.
        marked_by:
          type: string
          description: The key that set the mark, or last took it away.
    FeedbackRequest:
      type: object
      properties:
        mark:
          oneOf:
          - $ref: '#/components/schemas/Mark'
            description: Left out or empty, it takes an earlier mark away.
          - type: 'null'
        fault:
          type:
          - string
          - 'null'
          description: What was wrong with a bad unit.
          example: worn-seal
        note:
          type:
          - string
          - 'null'
      additionalProperties: false
    FeedbackSummary:
      allOf:
      - $ref: '#/components/schemas/MarkCounts'
      - type: object
        required:
        - version
        - alpha
        - confirmed_false_alarm_rate
        - false_alarm_bound
        properties:
          version:
            type: integer
            format: int64
          alpha:
            type: number
            format: double
          confirmed_false_alarm_rate:
            type: number
            format: double
            description: |-
              The share of all runs not marked bad that failed and were marked good. With no unmarked
              failures, it is the false-alarm rate that `alpha` promises.
          false_alarm_bound:
            type: number
            format: double
            description: The false-alarm rate that its runs on the line prove with 95% confidence. Unmarked failures count as false.
    Files:
      type: object
      description: One run a file, in any form. Other parts are taken as options of the query.
      required:
      - file
      properties:
        file:
          type: array
          items:
            type: string
            format: binary
    Fitness:
      type: object
      description: Whether a version can be trusted as a gate.
      required:
      - level
      - summary
      properties:
        level:
          $ref: '#/components/schemas/FitnessLevel'
          description: The verdict.
        summary:
          type: string
          description: Why, what to do next, and the false-alarm figure to quote.
    FitnessLevel:
      type: string
      description: '`fit` may be used as a gate. `weak` should be improved first, or used with care. `unfit` should not be relied on.'
      enum:
      - fit
      - weak
      - unfit
    FittedHyperparameters:
      oneOf:
      - $ref: '#/components/schemas/Hyperparameters'
        description: With the method `chi2`, all channels share one kernel.
      - $ref: '#/components/schemas/ChannelKernels'
        description: With the method `auto`, each channel has its own kernel.
      description: 'The kernel''s hyperparameters: one pair for all channels with `chi2`, and a set for each channel with `auto`.'
    FixedLimit:
      type: object
      description: A number that is NaN counts as left out, and so do `from` and `to` that are both 0.
      required:
      - name
      - measure
      properties:
        name:
          type: string
          description: What scores call the limit. No two limits of a version may share it.
        channel:
          type: string
          description: A channel or an input. `duration` needs none.
        measure:
          $ref: '#/components/schemas/Measure'
          description: The number that is compared with `low` and `high`.
        from:
          type:
          - number
          - 'null'
          format: double
          description: 'On the run''s time axis. Default: its start.'
        to:
          type:
          - number
          - 'null'
          format: double
          description: 'Default: its end.'
        low:
          type:
          - number
          - 'null'
          format: double
          description: The least value that passes.
        high:
          type:
          - number
          - 'null'
          format: double
          description: The greatest value that passes.
        hz:
          type: array
          items:
            type: number
            format: double
          description: 'For `band_rms`: the band''s lowest and highest frequency.'
        orders:
          type: array
          items:
            type: number
            format: double
          description: 'In place of `hz`: the same in orders, which are multiples of the shaft''s speed.'
        speed:
          type: string
          description: 'For `orders`: the input or condition that holds the shaft''s speed. Default: the `speed` of the training.'
      additionalProperties: false
      example:
        channel: flow
        high: 10.5
        measure: max
        name: peak-flow
    Health:
      type: object
      required:
      - status
      properties:
        status:
          type: string
          example: ok
    Heartbeat:
      type: object
      description: What a relay reports of itself, about once a second.
      properties:
        name:
          type: string
          default: ''
          example: bench-3
        waiting:
          type: integer
          format: int32
          description: The records that the server does not have yet.
          default: 0
          minimum: 0
        waiting_seconds:
          type: integer
          format: int32
          description: How long the oldest of those has waited.
          default: 0
          minimum: 0
        is_full:
          type: boolean
          description: Whether it refuses runs, for lack of room to keep them.
          default: false
        trouble:
          type: string
          description: Why it cannot take a version or hand over its records, or empty.
          default: ''
    Hyperparameters:
      type: object
      description: The kernel σf² exp(−‖x − x'‖² / 2ℓ²), in the channels' units.
      required:
      - signal_std
      - length_scale
      properties:
        signal_std:
          type: number
          format: double
          description: σf
          example: 0.6
        length_scale:
          type: number
          format: double
          description: ℓ
          example: 2.5
      additionalProperties: false
    Keep:
      type: string
      enum:
      - thinned
      - worst
    Kernel:
      oneOf:
      - $ref: '#/components/schemas/KernelType'
        description: A type of kernel, with no signal taken as an angle.
      - $ref: '#/components/schemas/KernelSettings'
        description: A type of kernel, and the signals that are angles.
      description: 'The kernel of the method `auto`: the name of a type, or an object that can also declare angles.'
    KernelSettings:
      type: object
      description: A type of kernel, together with the signals that are angles.
      properties:
        type:
          $ref: '#/components/schemas/KernelType'
          description: 'The family of the kernel. Default: `squared_exponential`.'
        angles:
          type: array
          items:
            type: string
          description: Channels or inputs that come round again after `period`.
        period:
          type:
          - number
          - 'null'
          format: double
          description: 'A full turn. Default: 2π.'
      additionalProperties: false
      example:
        angles:
        - shaft
        period: 360
        type: matern52
    KernelType:
      type: string
      description: The family of functions that the dynamics are taken to come from.
      enum:
      - squared_exponential
      - matern52
      - linear
    Key:
      type: object
      required:
      - id
      - name
      - role
      - created_at
      - revoked
      properties:
        id:
          type: integer
          format: int64
        name:
          type: string
          example: bench-3
        role:
          $ref: '#/components/schemas/Role'
        created_at:
          type: string
          format: date-time
        revoked:
          type: boolean
    KeyRequest:
      type: object
      required:
      - name
      - role
      properties:
        name:
          type: string
          example: bench-3
        role:
          $ref: '#/components/schemas/Role'
      additionalProperties: false
    Learning:
      type: object
      required:
      - every
      - promote
      - new_runs
      - waiting_version
      - summary
      properties:
        every:
          type: integer
          format: int64
        promote:
          $ref: '#/components/schemas/Promote'
        new_runs:
          type: integer
          format: int64
          description: Towards `every`.
        waiting_version:
          type: integer
          format: int64
          description: A retrained version that is ready and newer than the active one, or 0.
        summary:
          type: string
          description: What it is doing or waiting for, and why.
    LearningRequest:
      type: object
      required:
      - every
      properties:
        every:
          type: integer
          format: int32
          description: Retrains after this many new runs, up to 100,000. 0 is off.
          minimum: 0
        promote:
          oneOf:
          - $ref: '#/components/schemas/Promote'
            description: 'Default: `never`.'
          - type: 'null'
      additionalProperties: false
      example:
        every: 200
        promote: if_better
    LimitTrial:
      type: object
      required:
      - failed
      - runs
      properties:
        failed:
          type: integer
          minimum: 0
        runs:
          type: array
          items:
            $ref: '#/components/schemas/MeasuredRun'
    LimitTrialRequest:
      type: object
      required:
      - limits
      properties:
        limits:
          type: array
          items:
            $ref: '#/components/schemas/FixedLimit'
      additionalProperties: false
    LockRequest:
      type: object
      required:
      - locked
      properties:
        locked:
          type: boolean
        note:
          type:
          - string
          - 'null'
          description: For the audit list.
      additionalProperties: false
    Mark:
      type: string
      enum:
      - good
      - bad
    MarkCounts:
      type: object
      required:
      - runs
      - failed
      - confirmed_good
      - confirmed_bad
      - confirmed_false_alarms
      - confirmed_misses
      - unmarked_failures
      properties:
        runs:
          type: integer
          format: int64
        failed:
          type: integer
          format: int64
        confirmed_good:
          type: integer
          format: int64
        confirmed_bad:
          type: integer
          format: int64
        confirmed_false_alarms:
          type: integer
          format: int64
          description: Runs that failed and were marked good.
        confirmed_misses:
          type: integer
          format: int64
          description: Runs that passed and were marked bad.
        unmarked_failures:
          type: integer
          format: int64
          description: Runs that failed and have no mark. Each may be one more false alarm.
    MarkedRuns:
      type: object
      required:
      - model
      - mark
      properties:
        model:
          type: string
          example: pump
        mark:
          $ref: '#/components/schemas/Mark'
        fault:
          type:
          - string
          - 'null'
          description: Only the bad runs with this fault.
      additionalProperties: false
    Master:
      type: string
      description: What a master part is known to be.
      enum:
      - good
      - bad
    MasterStatus:
      type: string
      enum:
      - failed
      - unchecked
      - overdue
      - ok
    Measure:
      type: string
      description: Which number a limit takes from the samples between `from` and `to`.
      enum:
      - min
      - max
      - mean
      - rms
      - final
      - area
      - duration
      - peak_to_peak
      - crest
      - kurtosis
      - band_rms
    MeasuredRun:
      type: object
      required:
      - id
      - passed
      - measurements
      properties:
        id:
          type: string
        passed:
          type: boolean
          description: Whether it keeps all limits.
        measurements:
          type: array
          items:
            $ref: '#/components/schemas/Measurement'
    Measurement:
      type: object
      description: What one fixed limit measured in a run.
      required:
      - name
      - value
      - passed
      - measured
      properties:
        name:
          type: string
          description: The name of the limit.
        value:
          type: number
          format: double
          description: 0 if the run's samples do not cover the limit, which breaks it.
        passed:
          type: boolean
          description: Whether the run keeps the limit.
        measured:
          type: boolean
          description: False if the run's samples do not cover the limit's window.
    Method:
      type: string
      description: How a model is trained, and how it turns a run into a p-value.
      enum:
      - auto
      - chi2
    Model:
      allOf:
      - $ref: '#/components/schemas/ModelEntry'
      - type: object
        required:
        - versions
        properties:
          versions:
            type: array
            items:
              $ref: '#/components/schemas/Version'
            description: Those among the latest 100, oldest first, without their reports.
    ModelBytes:
      type: string
      format: binary
      description: A model file.
    ModelEntry:
      type: object
      required:
      - name
      - active_version
      - latest_version
      - latest_status
      - locked
      - locked_by
      properties:
        name:
          type: string
          example: pump
        active_version:
          type: integer
          format: int64
          description: The version that scores, or 0 for none.
        latest_version:
          type: integer
          format: int64
        latest_status:
          $ref: '#/components/schemas/Status'
        locked:
          type: boolean
          description: Whether benches are held to the active version's terms, and a change takes a second admin.
        locked_by:
          type: string
          description: The key that locked it, or empty.
    NewKey:
      allOf:
      - $ref: '#/components/schemas/Key'
      - type: object
        required:
        - key
        properties:
          key:
            type: string
            description: The secret. It is shown only this once.
    Noise:
      type: object
      description: The covariances of the noise, for a user who knows them.
      properties:
        process:
          oneOf:
          - $ref: '#/components/schemas/Covariance'
            description: What disturbs the machine itself over one sample.
          - type: 'null'
        observation:
          oneOf:
          - $ref: '#/components/schemas/Covariance'
            description: What the sensors add.
          - type: 'null'
      additionalProperties: false
      example:
        observation:
        - 0.0001
        - 0.0004
        process: 0.0004
    Page_Alarm:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            description: One disturbance. Samples are numbered from the stream's first.
            required:
            - number
            - raised_at
            - cleared_at
            - onset
            - channel
            - summary
            - score
            properties:
              number:
                type: integer
                format: int64
                description: From 1.
              raised_at:
                type: integer
                format: int64
              cleared_at:
                type: integer
                format: int64
                description: −1 while it lasts.
              onset:
                type: integer
                format: int64
                description: Where the evidence began to rise.
              channel:
                type: string
                description: The signal that leads, or empty.
              summary:
                type: string
              score:
                type: string
                description: 'The id of the score that holds the samples around it. Empty with `record: false`.'
              began_at:
                type: string
                format: date-time
                description: When the chunk that raised it arrived. An alarm from before format 3 has none, nor has a webhook's event.
              ended_at:
                type: string
                format: date-time
                description: The same for the chunk that cleared it.
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_AuditEntry:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - id
            - created_at
            - actor
            - action
            - subject
            - detail
            properties:
              id:
                type: integer
                format: int64
              created_at:
                type: string
                format: date-time
              actor:
                type: string
                description: The key's name. Empty for the service itself, and while it has no keys.
              action:
                type: string
                example: version_activated
              subject:
                type: string
                description: The name of the model, dataset or key, or the id of a score or a stream.
              detail:
                type: string
                example: version 3, in place of version 2; alpha from 0.01 to 0.05
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_Capability:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            allOf:
            - $ref: '#/components/schemas/FixedLimit'
            - type: object
              required:
              - count
              - mean
              - deviation
              - within_deviation
              - cpk
              - ppk
              properties:
                count:
                  type: integer
                  format: int64
                mean:
                  type: number
                  format: double
                deviation:
                  type: number
                  format: double
                  description: The standard deviation of all values, on which `ppk` rests.
                within_deviation:
                  type: number
                  format: double
                  description: 'From one unit to the next: the mean moving range over 1.128. `cpk` rests on it.'
                cpk:
                  type: number
                  format: double
                ppk:
                  type: number
                  format: double
            description: With fewer than two values, the deviations and indices are 0.
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_ChartPoint:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - id
            - time
            - passed
            - log10_p
            - rank_score
            - cusum
            - limit
            - alarm
            properties:
              id:
                type: string
                description: The score's.
              time:
                type: string
                format: date-time
              passed:
                type: boolean
              log10_p:
                type: number
                format: double
              rank_score:
                type: number
                format: double
                description: 'How unusual the run is beside the earlier ones: standard normal while nothing changes.'
              cusum:
                type: number
                format: double
              limit:
                type: number
                format: double
              alarm:
                type: boolean
                description: Whether `cusum` passed `limit` here. It then starts again from 0.
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_ColumnEntry:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            description: One column of a file, whether or not it could be read as a signal.
            required:
            - name
            - number
            - unit
            - holds
            properties:
              name:
                type: string
                description: What options such as `channels` and `time` call it. Empty if the file gives no name.
              number:
                type: integer
                description: Its place in the table, from 1.
                minimum: 0
              unit:
                type: string
                description: Empty if none is known.
              holds:
                type: string
                description: '`numbers`, `dates`, `text`, `settings` or `nothing`.'
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_DatasetEntry:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - name
            - channels
            - inputs
            - conditions
            - dt
            - axis
            - runs
            - samples
            - created_at
            properties:
              name:
                type: string
                example: pump
              channels:
                type: array
                items:
                  type: string
                example:
                - pressure
                - flow
              inputs:
                type: array
                items:
                  type: string
                example:
                - valve
              conditions:
                type: array
                items:
                  type: string
                description: The names of what has one value a run, such as a part number.
                example:
                - part
              dt:
                type: number
                format: double
                description: The time between samples, or 1 when time counts samples.
                example: 0.01
              axis:
                type: string
                description: 'What `dt` is measured along: `time`, or a position or angle with its unit.'
                example: time
              runs:
                type: integer
                format: int64
              samples:
                type: integer
                format: int64
              created_at:
                type: string
                format: date-time
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_Delivery:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - id
            - type
            - model
            - serial
            - station
            - score
            - summary
            - delivered
            - attempts
            - last_error
            - created_at
            properties:
              id:
                type: string
                description: Its `webhook-id` header.
              type:
                type: string
              model:
                type: string
              serial:
                type: string
                description: Empty if the event names none.
              station:
                type: string
                description: Empty if the event names none.
              score:
                type: string
                description: The id of the score that it is about, or empty.
              summary:
                type: string
                description: The event in words, as the format `text` sends it.
              delivered:
                type: boolean
              attempts:
                type: integer
                format: int64
              last_error:
                type: string
                description: Empty if no attempt has failed.
              created_at:
                type: string
                format: date-time
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_Drift:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - station
            - serial
            - runs
            - drifting
            - rising_for
            - cusum
            - limit
            - alarms
            - run_length
            - last_run_at
            properties:
              station:
                type: string
                description: Empty unless the charts are by station.
              serial:
                type: string
                description: Empty unless the charts are by serial.
              runs:
                type: integer
                minimum: 0
              drifting:
                type: boolean
                description: From an alarm until the runs are back to normal.
              rising_for:
                type: integer
                description: How many of the latest runs the present rise covers.
                minimum: 0
              cusum:
                type: number
                format: double
              limit:
                type: number
                format: double
              alarms:
                type: integer
                minimum: 0
              run_length:
                type: number
                format: double
                description: The mean number of runs between alarms while nothing changes.
              last_run_at:
                type: string
                format: date-time
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_Key:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - id
            - name
            - role
            - created_at
            - revoked
            properties:
              id:
                type: integer
                format: int64
              name:
                type: string
                example: bench-3
              role:
                $ref: '#/components/schemas/Role'
              created_at:
                type: string
                format: date-time
              revoked:
                type: boolean
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_ModelEntry:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - name
            - active_version
            - latest_version
            - latest_status
            - locked
            - locked_by
            properties:
              name:
                type: string
                example: pump
              active_version:
                type: integer
                format: int64
                description: The version that scores, or 0 for none.
              latest_version:
                type: integer
                format: int64
              latest_status:
                $ref: '#/components/schemas/Status'
              locked:
                type: boolean
                description: Whether benches are held to the active version's terms, and a change takes a second admin.
              locked_by:
                type: string
                description: The key that locked it, or empty.
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_ParetoRow:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - cause
            - count
            - share
            - cumulative_share
            properties:
              cause:
                type: string
                description: A broken limit, a fault, or the signal that led.
              count:
                type: integer
                format: int64
              share:
                type: number
                format: double
                description: Of all failures.
              cumulative_share:
                type: number
                format: double
                description: With the rows before it.
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_Quality:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            description: One signal's range over the uploaded runs, and what looks wrong with it.
            required:
            - name
            - unit
            - is_input
            - min
            - max
            - missing
            - constant
            - clipped
            - quantised
            - copy_of
            - counter
            properties:
              name:
                type: string
                description: The name of the channel or input.
              unit:
                type: string
                description: The signal's unit, or empty if none is known.
              is_input:
                type: boolean
                description: Whether the signal is an input, and not a channel.
              min:
                type: number
                format: double
                description: The lowest reading in any run.
              max:
                type: number
                format: double
                description: The highest reading in any run.
              missing:
                type: integer
                description: How many values are missing.
                minimum: 0
              constant:
                type: boolean
                description: Every reading has the same value.
              clipped:
                type: boolean
                description: It stays at its highest or lowest reading, as a saturated sensor does.
              quantised:
                type: boolean
                description: It has few distinct readings.
              copy_of:
                type: string
                description: An earlier signal that it repeats but for scale and offset, or empty.
              counter:
                type: boolean
                description: It rises steadily in every run.
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_Relay:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - id
            - name
            - status
            - summary
            - waiting
            - behind_seconds
            - key_name
            - upstream
            properties:
              id:
                type: string
              name:
                type: string
                example: bench-3
              status:
                $ref: '#/components/schemas/RelayState'
              summary:
                type: string
                example: 12 records wait for the server, the oldest for 3 minutes
              waiting:
                type: integer
                format: int64
                description: The records that the server does not have yet. Of a relay that is offline, the server knows only an old number.
              behind_seconds:
                type: integer
                format: int64
                description: How long the oldest of those has waited.
              seen_at:
                type: string
                format: date-time
                description: When it last reached the server, if it has since it started.
              key_name:
                type: string
                description: The name of its key. Empty in a relay's own answer.
              upstream:
                type: string
                description: The server's address. Only a relay's own answer has it.
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_ScoreEntry:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            description: A score without its diagnostics. A refused run has the verdict `error`, its code as `cause`, and 0 for each figure.
            required:
            - id
            - model
            - version
            - passed
            - verdict
            - p_value
            - log10_p
            - alpha
            - summary
            - likely_fault
            - cause
            - mark
            - fault
            - run
            - serial
            - station
            - position
            - master
            - request_id
            - key_name
            - labels
            - created_at
            - tested_at
            - episode
            - disputed
            properties:
              id:
                type: string
              model:
                type: string
              version:
                type: integer
                format: int64
              passed:
                type: boolean
              verdict:
                type: string
              p_value:
                type: number
                format: double
              log10_p:
                type: number
                format: double
              alpha:
                type: number
                format: double
              summary:
                type: string
              likely_fault:
                type: string
              cause:
                type: string
                description: 'For a failure: the broken limit, or else the known fault, or else the signal that leads.'
              mark:
                type: string
                description: 'An operator''s: `good`, `bad` or empty.'
              fault:
                type: string
                description: The fault that an operator found.
              run:
                type: string
                description: The run's `id`, file name or entry in a table's run column.
              serial:
                type: string
              station:
                type: string
              position:
                type: string
                description: Which of the unit's several screws or joints, or empty.
              master:
                type: string
                description: '`good` or `bad` for a check with a master part, and empty for a unit.'
              request_id:
                type: string
              key_name:
                type: string
                description: The name of the key that asked for it.
              labels:
                type: object
                additionalProperties:
                  type: string
                propertyNames:
                  type: string
              created_at:
                type: string
                format: date-time
              tested_at:
                type: string
                format: date-time
                description: When the test was made.
              episode:
                type: boolean
                description: Whether it is of endless monitoring, and so is no unit.
              disputed:
                type: boolean
                description: Whether it was marked bad, and a key that is no admin's has changed that.
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_StationCheck:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - station
            - status
            - summary
            properties:
              station:
                type: string
              status:
                $ref: '#/components/schemas/MasterStatus'
              summary:
                type: string
                example: the bad master passed
              checked_at:
                type: string
                format: date-time
                description: The time of the latest check with either part. Only if there is one.
              good:
                $ref: '#/components/schemas/ScoreEntry'
                description: The latest check with the good part, at the position where that went worst. Only if there is one.
              bad:
                $ref: '#/components/schemas/ScoreEntry'
                description: The same for the bad part.
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_StatsRow:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - time
            - station
            - runs
            - passed
            - failed
            - pass_rate
            - first_attempts
            - first_passes
            - first_pass_yield
            - log10_p_min
            - log10_p_q05
            - log10_p_q25
            - log10_p_median
            - log10_p_q75
            - alpha
            - confirmed_good
            - confirmed_bad
            - confirmed_false_alarms
            - confirmed_false_alarm_rate
            properties:
              time:
                type: string
                format: date-time
                description: The bucket's start.
              station:
                type: string
              runs:
                type: integer
                format: int64
                minimum: 0
              passed:
                type: integer
                format: int64
                minimum: 0
              failed:
                type: integer
                format: int64
                minimum: 0
              pass_rate:
                type: number
                format: double
              first_attempts:
                type: integer
                format: int64
                description: Runs that were the first of their serial and position with this model. A run without a serial counts as one.
                minimum: 0
              first_passes:
                type: integer
                format: int64
                minimum: 0
              first_pass_yield:
                type: number
                format: double
                description: −1 where there was no first attempt.
              log10_p_min:
                type: number
                format: double
              log10_p_q05:
                type: number
                format: double
              log10_p_q25:
                type: number
                format: double
              log10_p_median:
                type: number
                format: double
              log10_p_q75:
                type: number
                format: double
              alpha:
                type: number
                format: double
                description: The mean of those asked for.
              confirmed_good:
                type: integer
                format: int64
                minimum: 0
              confirmed_bad:
                type: integer
                format: int64
                minimum: 0
              confirmed_false_alarms:
                type: integer
                format: int64
                description: Runs that failed and were marked good.
                minimum: 0
              confirmed_false_alarm_rate:
                type: number
                format: double
                description: Their share of all runs not marked bad.
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_Stream:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - id
            - model
            - version
            - channels
            - serial
            - station
            - samples
            - alarm
            - alarm_at
            - alarms
            - alarming
            - silent
            - silent_seconds
            - p_value
            - log10_p
            - alpha
            - samples_between_false_alarms
            - summary
            - closed
            - verdict
            - score_id
            - warnings
            - created_at
            - updated_at
            properties:
              id:
                type: string
              model:
                type: string
                example: pump
              version:
                type: integer
                format: int64
              channels:
                type: array
                items:
                  type: string
              serial:
                type: string
              station:
                type: string
              samples:
                type: integer
                description: How many have arrived, which is the next chunk's `offset`.
                minimum: 0
              alarm:
                type: boolean
                description: Once true, it stays so.
              alarm_at:
                type: integer
                format: int64
                description: The sample that raised the alarm, or −1. In endless monitoring, the latest.
                example: -1
              alarms:
                type: integer
                description: More than 1 only in endless monitoring, where one disturbance is one alarm.
                minimum: 0
              alarming:
                type: boolean
                description: Whether an alarm is open after the last sample. While the stream is `silent`, false proves nothing.
              silent:
                type: boolean
                description: Whether chunks have stopped coming, for three times their usual wait and at least 5 seconds.
              silent_seconds:
                type: number
                format: double
                description: While it is `silent`, the time since the last chunk. Otherwise 0.
              p_value:
                type: number
                format: double
                description: |-
                  The chance that a good run ever looks this unusual, however often it is looked at. In endless
                  monitoring, that it does so within one usual run's length, or for a log within 20 samples.
              log10_p:
                type: number
                format: double
              alpha:
                type: number
                format: double
                description: The alarm is raised when `p_value` falls below this.
              samples_between_false_alarms:
                type: number
                format: double
                description: As asked for, or 0 for a run that ends.
              summary:
                type: string
                description: The reason for the alarm, or empty.
              closed:
                type: boolean
              verdict:
                type: string
                description: That of the whole run, which may fail without an alarm. Empty until it is closed.
              score_id:
                type: string
                description: Empty until it is closed and recorded.
              warnings:
                type: array
                items:
                  $ref: '#/components/schemas/Warning'
              created_at:
                type: string
                format: date-time
              updated_at:
                type: string
                format: date-time
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_Version:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            allOf:
            - anyOf:
              - $ref: '#/components/schemas/TrainingReport'
                description: Only when ready.
              - type: object
            - type: object
              required:
              - name
              - version
              - status
              - progress
              - active
              - dataset
              - retrained_from
              - exclude
              - include
              - challenge
              - read_options
              - skip_tests
              - force_tests
              - speed
              - limits
              - requested
              - method
              - alpha
              - channels
              - inputs
              - conditions
              - dt
              - trained_by
              - created_at
              properties:
                name:
                  type: string
                  example: pump
                version:
                  type: integer
                  format: int64
                  example: 3
                status:
                  $ref: '#/components/schemas/Status'
                progress:
                  type: number
                  format: double
                  description: From 0 to 1.
                active:
                  type: boolean
                  description: Whether this is the version that scores.
                dataset:
                  type: string
                retrained_from:
                  type: integer
                  format: int64
                  description: The version that it was retrained from, or 0.
                exclude:
                  type: array
                  items:
                    type: string
                  description: The runs that the request left out.
                include:
                  type: array
                  items:
                    type: string
                  description: The runs that the request named as known to be good.
                challenge:
                  type: string
                  description: The dataset of bad runs that it is tried on, or empty.
                read_options:
                  type: object
                  description: What was said about the first file of its dataset. It holds for files like that one, unless a query overrides it.
                  additionalProperties:
                    type: string
                  propertyNames:
                    type: string
                skip_tests:
                  type: array
                  items:
                    type: string
                force_tests:
                  type: array
                  items:
                    type: string
                speed:
                  type: string
                  description: The input or condition that holds the shaft's speed, or empty.
                limits:
                  type: array
                  items:
                    $ref: '#/components/schemas/FixedLimit'
                requested:
                  $ref: '#/components/schemas/RequestedSettings'
                method:
                  $ref: '#/components/schemas/Method'
                alpha:
                  type: number
                  format: double
                channels:
                  type: array
                  items:
                    type: string
                inputs:
                  type: array
                  items:
                    type: string
                conditions:
                  type: array
                  items:
                    type: string
                  description: Every run must give a value for each.
                dt:
                  type: number
                  format: double
                error:
                  type: string
                  description: Why training failed, and what to change. Only when it failed.
                error_code:
                  type: string
                trained_by:
                  type: string
                  description: The key that asked for its training or import. Empty for a schedule, and while the service has no keys.
                created_at:
                  type: string
                  format: date-time
                finished_at:
                  type:
                  - string
                  - 'null'
                  format: date-time
                fitness:
                  $ref: '#/components/schemas/Fitness'
                  description: Only when ready.
                activations:
                  type: array
                  items:
                    $ref: '#/components/schemas/ActivationEntry'
                  description: Each time that it became the active version, oldest first. Only where one version is asked for.
                evaluations:
                  type: array
                  items:
                    $ref: '#/components/schemas/SavedEvaluation'
                  description: Those that were saved, oldest first. Only where one version is asked for.
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    Page_Webhook:
      type: object
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            type: object
            required:
            - name
            - url
            - events
            - model
            - format
            - enabled
            - status
            - summary
            - waiting
            - failures
            - last_error
            - created_at
            properties:
              name:
                type: string
              url:
                type: string
              events:
                type: array
                items:
                  type: string
              model:
                type: string
                description: Empty for all.
              format:
                $ref: '#/components/schemas/WebhookFormat'
              enabled:
                type: boolean
              status:
                $ref: '#/components/schemas/WebhookStatus'
              summary:
                type: string
                description: The status in words, with its cause and what to do.
              waiting:
                type: integer
                format: int64
                description: The events that have not arrived.
              failures:
                type: integer
                format: int64
                description: The failed attempts at those.
              last_error:
                type: string
                description: Why one of those failed, or empty.
              created_at:
                type: string
                format: date-time
              secret:
                type:
                - string
                - 'null'
                description: Only in the answer that creates it.
        next:
          type: string
          description: The `cursor` of the following page, or empty on the last.
    PairedSensitivity:
      type: object
      description: |-
        A retrained version and its parent, measured with the same faults in the same runs. Neither judged a run that it had
        learnt.
      required:
      - own
      - parent
      properties:
        own:
          type: array
          items:
            $ref: '#/components/schemas/Sensitivity'
          description: This version's figures.
        parent:
          type: array
          items:
            $ref: '#/components/schemas/Sensitivity'
          description: The parent's figures, in the same order.
    ParetoRow:
      type: object
      required:
      - cause
      - count
      - share
      - cumulative_share
      properties:
        cause:
          type: string
          description: A broken limit, a fault, or the signal that led.
        count:
          type: integer
          format: int64
        share:
          type: number
          format: double
          description: Of all failures.
        cumulative_share:
          type: number
          format: double
          description: With the rows before it.
    PlanRequest:
      type: object
      properties:
        fault:
          type:
          - string
          - 'null'
          description: One of the model's known faults. With neither this nor `dataset`, the plan is for any change.
        dataset:
          type:
          - string
          - 'null'
          description: A dataset of runs that have the fault to plan for.
        bounds:
          type:
          - object
          - 'null'
          description: 'The least and greatest starting value, by channel. Default: as far as the good runs went.'
          additionalProperties:
            type: array
            items:
              type: number
              format: double
          propertyNames:
            type: string
        steps:
          type:
          - integer
          - 'null'
          description: 'The test''s length, up to 500. Default: that of the training runs, up to 50.'
          minimum: 0
        noise:
          oneOf:
          - $ref: '#/components/schemas/Noise'
            description: The test's noise, where it differs from training.
          - type: 'null'
        count:
          type:
          - integer
          - 'null'
          format: int32
          description: 'How many starts to list. Default: 5.'
          minimum: 0
        version:
          type:
          - integer
          - 'null'
          format: int32
          description: 0 or none is the active version.
          minimum: 0
      additionalProperties: false
      example:
        bounds:
          pressure:
          - 0.5
          - 2.0
        fault: worn-seal
        steps: 20
    Plot:
      type: object
      required:
      - description
      - notes
      - legend
      - runs
      - grids
      properties:
        description:
          type: string
        notes:
          type: array
          items:
            type: string
        legend:
          type: array
          items:
            $ref: '#/components/schemas/PlotLegendEntry'
        runs:
          type: array
          items:
            $ref: '#/components/schemas/PlotRun'
          description: In a dataset's plot, the run behind each series of a panel. Otherwise empty.
        grids:
          type: array
          items:
            $ref: '#/components/schemas/PlotGrid'
    PlotGrid:
      type: object
      description: Panels that share their x axis.
      required:
      - columns
      - height
      - panels
      properties:
        columns:
          type: integer
          minimum: 0
        height:
          type: number
          format: double
          description: Of one row, in pixels.
        panels:
          type: array
          items:
            $ref: '#/components/schemas/PlotPanel'
          description: Left to right, then downwards. One without series leaves its place empty.
    PlotInk:
      type: string
      description: Marks differ in shape or weight as well as in colour.
      enum:
      - run
      - faint_run
      - good_band
      - good_dots
      - model_band
      - noise_band
      - onset
      - fault
      - mark
      - limit
    PlotLegendEntry:
      type: object
      required:
      - ink
      - label
      properties:
        ink:
          $ref: '#/components/schemas/PlotInk'
        label:
          type: string
    PlotPanel:
      type: object
      required:
      - title
      - x_label
      - series
      properties:
        title:
          type: string
        x_label:
          type: string
        series:
          type: array
          items:
            $ref: '#/components/schemas/PlotSeries'
          description: Later ones are drawn on top.
    PlotRun:
      type: object
      required:
      - id
      - start
      properties:
        id:
          type: string
        start:
          type: number
          format: double
          description: Its first time stamp, which is drawn at 0.
    PlotSeries:
      type: object
      required:
      - ink
      - shape
      - points
      - thinned
      properties:
        ink:
          $ref: '#/components/schemas/PlotInk'
        shape:
          $ref: '#/components/schemas/PlotShape'
        points:
          type: array
          items:
            type: array
            items:
              type:
              - number
              - 'null'
              format: double
          description: Each is `[x, y]`, for a band `[x, low, high]`, and for a rule `[x]`. `null` breaks a line.
        thinned:
          type: boolean
          description: Whether points were left out. The lowest and the highest of each stretch stay.
    PlotShape:
      type: string
      enum:
      - line
      - track
      - dots
      - band
      - rule
    Problem:
      type: object
      required:
      - type
      - title
      - status
      - code
      - detail
      properties:
        type:
          type: string
        title:
          type: string
        status:
          type: integer
          format: int32
          minimum: 0
        code:
          type: string
          description: Stable, for programs.
        detail:
          type: string
          description: Names the cause, and says what to change.
      example:
        code: wrong_channel_count
        detail: '`states` has 3 values a row, but 2 channels are expected: `pressure`, `flow`'
        status: 422
        title: Unprocessable Entity
        type: about:blank
    Promote:
      type: string
      enum:
      - never
      - if_better
    Quality:
      type: object
      description: One signal's range over the uploaded runs, and what looks wrong with it.
      required:
      - name
      - unit
      - is_input
      - min
      - max
      - missing
      - constant
      - clipped
      - quantised
      - copy_of
      - counter
      properties:
        name:
          type: string
          description: The name of the channel or input.
        unit:
          type: string
          description: The signal's unit, or empty if none is known.
        is_input:
          type: boolean
          description: Whether the signal is an input, and not a channel.
        min:
          type: number
          format: double
          description: The lowest reading in any run.
        max:
          type: number
          format: double
          description: The highest reading in any run.
        missing:
          type: integer
          description: How many values are missing.
          minimum: 0
        constant:
          type: boolean
          description: Every reading has the same value.
        clipped:
          type: boolean
          description: It stays at its highest or lowest reading, as a saturated sensor does.
        quantised:
          type: boolean
          description: It has few distinct readings.
        copy_of:
          type: string
          description: An earlier signal that it repeats but for scale and offset, or empty.
        counter:
          type: boolean
          description: It rises steadily in every run.
    Reading:
      type: object
      description: A field that does not apply is empty or 0.
      required:
      - file
      - format
      - sheet
      - encoding
      - separator
      - decimal
      - header_line
      - first_data_line
      - run_column
      - time_column
      - time
      - ignored
      properties:
        file:
          type: string
          description: Its name in a multipart body.
        format:
          type: string
          description: Such as `json`, `table`, `xlsx`, `tdms` or `parquet`.
        sheet:
          type: string
          description: The workbook's sheet, or the binary file's group, that was read.
        encoding:
          type: string
          description: The text encoding that the file was read in.
          example: UTF-8
        separator:
          type: string
          description: What stands between the table's columns.
          example: semicolon
        decimal:
          type: string
          description: 'The decimal mark that the numbers were read with: `point` or `comma`.'
          example: comma
        header_line:
          type: integer
          description: The line that names the columns.
          minimum: 0
        first_data_line:
          type: integer
          description: The line of the first sample, counted from 1.
          minimum: 0
        run_column:
          type: string
          description: The column that tells the runs apart, by name or number.
        time_column:
          type: string
          description: The column that holds the times, by name or number.
        time:
          type: string
          description: Where the times came from, in words.
          example: the column `Zeit`, in ms
        ignored:
          type: array
          items:
            type: string
          description: The columns, lines and sheets that were not read, and why.
    Rejections:
      type: object
      required:
      - dataset
      - runs
      - rejected
      - rate
      - rate_low
      - rate_high
      - misjudged
      properties:
        dataset:
          type: string
        runs:
          type: integer
          description: The runs that could be scored.
          minimum: 0
        rejected:
          type: integer
          minimum: 0
        rate:
          type: number
          format: double
        rate_low:
          type: number
          format: double
          description: The ends of the rate's exact 95% confidence interval.
        rate_high:
          type: number
          format: double
        misjudged:
          type: array
          items:
            type: string
          description: The ids of good runs that failed, or of bad runs that passed.
    Relay:
      type: object
      required:
      - id
      - name
      - status
      - summary
      - waiting
      - behind_seconds
      - key_name
      - upstream
      properties:
        id:
          type: string
        name:
          type: string
          example: bench-3
        status:
          $ref: '#/components/schemas/RelayState'
        summary:
          type: string
          example: 12 records wait for the server, the oldest for 3 minutes
        waiting:
          type: integer
          format: int64
          description: The records that the server does not have yet. Of a relay that is offline, the server knows only an old number.
        behind_seconds:
          type: integer
          format: int64
          description: How long the oldest of those has waited.
        seen_at:
          type: string
          format: date-time
          description: When it last reached the server, if it has since it started.
        key_name:
          type: string
          description: The name of its key. Empty in a relay's own answer.
        upstream:
          type: string
          description: The server's address. Only a relay's own answer has it.
    RelayState:
      type: string
      description: From the worst to the best.
      enum:
      - full
      - key_refused
      - offline
      - stuck
      - behind
      - ok
    RelayedVerdict:
      type: object
      description: What the bench was told by a relay.
      required:
      - name
      - id
      - verdict
      - p_value
      properties:
        name:
          type: string
          description: The relay's name.
        id:
          type: string
          description: The score's id at the relay, which the server takes too.
        verdict:
          $ref: '#/components/schemas/Verdict'
        p_value:
          type: number
          format: double
    RequestedSettings:
      type: object
      description: The training request's fields that a version does not list itself, or lists as training settled them.
      required:
      - faults
      properties:
        faults:
          type: array
          items:
            $ref: '#/components/schemas/FaultRequest'
        noise:
          $ref: '#/components/schemas/Noise'
        hyperparameters:
          $ref: '#/components/schemas/Hyperparameters'
        lags:
          type: integer
          minimum: 0
        stride:
          type: integer
          minimum: 0
        clock:
          type: boolean
        window:
          type: integer
          minimum: 0
        kernel:
          $ref: '#/components/schemas/Kernel'
    RetrainRequest:
      type: object
      properties:
        from:
          type:
          - string
          - 'null'
          description: 'The earliest recorded run: RFC 3339 or epoch milliseconds. Default: where the active version left off.'
        to:
          type:
          - string
          - 'null'
          description: 'The latest. Default: now.'
        station:
          type:
          - string
          - 'null'
          description: Only this station's recorded runs.
        max_runs:
          type:
          - integer
          - 'null'
          description: 'The most good runs to train on, earlier ones included: 3 to 5,000. Default, and for 0: 500.'
          minimum: 0
        activate:
          type:
          - boolean
          - 'null'
          description: 'Activates it once ready, unless the comparison finds that bad units may then pass. Default: false.'
      additionalProperties: false
    RocPoint:
      type: object
      description: What rejecting every run up to `log10_p` would do.
      required:
      - log10_p
      - false_alarm_rate
      - detection_rate
      properties:
        log10_p:
          type: number
          format: double
        false_alarm_rate:
          type: number
          format: double
        detection_rate:
          type: number
          format: double
    Role:
      type: string
      description: Each role may do all that the ones before it may.
      enum:
      - read
      - score
      - admin
    RunStart:
      type: object
      required:
      - state
      - model_share
      properties:
        state:
          type: array
          items:
            type: number
            format: double
        model_share:
          type: number
          format: double
          description: The model's part of the residual variance along a run from here. The rest is noise.
    SavedEvaluation:
      type: object
      required:
      - actor
      - created_at
      - result
      properties:
        actor:
          type: string
        created_at:
          type: string
          format: date-time
        result:
          type: object
          description: As `evaluate` answered.
    Score:
      allOf:
      - type: object
        required:
        - id
        - model
        - version
        - passed
        - verdict
        - p_value
        - log10_p
        - alpha
        - likely_fault
        - summary
        - onset_index
        - onset_t
        - chi2
        - tests
        - skipped_tests
        - channels
        - measurements
        - warnings
        - run
        - serial
        - station
        - position
        - master
        - labels
        - request_id
        - key_name
        - created_at
        - tested_at
        properties:
          id:
            type: string
            description: 'Empty with `record: false`.'
            example: 019b3f6e-8c1a-7d42-9a55-0c2f6f1e7b10
          model:
            type: string
            example: pump
          version:
            type: integer
            format: int64
            example: 3
          passed:
            type: boolean
            description: True exactly when `p_value >= alpha` and no limit is broken.
            example: false
          verdict:
            $ref: '#/components/schemas/Verdict'
          p_value:
            type: number
            format: double
            description: The chance that a good run looks at least this unusual.
            example: 3.2e-7
          log10_p:
            type: number
            format: double
            description: Accurate even where `p_value` underflows to 0.
            example: -6.49
          alpha:
            type: number
            format: double
            example: 0.01
          likely_fault:
            type: string
            description: The known fault that fits best, or empty.
            example: ''
          summary:
            type: string
            example: flow changes more slowly than in good runs from t = 1.2 on
          onset_index:
            type: integer
            format: int64
            description: The sample on the run's time grid at which the deviation began, or −1 for a run that passed or is off as a whole.
            example: 120
          onset_t:
            type: number
            format: double
            description: The time of `onset_index`, or 0 where that is −1.
            example: 1.2
          chi2:
            $ref: '#/components/schemas/Chi2'
          tests:
            type: array
            items:
              $ref: '#/components/schemas/TestResult'
            description: Each test's own p-value, before the correction for running several.
          skipped_tests:
            type: array
            items:
              $ref: '#/components/schemas/SkippedTest'
            description: The version's tests that could not judge this run, or could judge it only with some of their checks.
          channels:
            type: array
            items:
              $ref: '#/components/schemas/ChannelResult'
            description: In the model's order, which is also that of the numbers in `steps`.
          measurements:
            type: array
            items:
              $ref: '#/components/schemas/Measurement'
            description: One for each of the model's fixed limits.
          warnings:
            type: array
            items:
              $ref: '#/components/schemas/Warning'
          run:
            type: string
            description: The run's `id`, or its entry in a table's run column.
          serial:
            type: string
          station:
            type: string
          position:
            type: string
            description: Which of the unit's several screws or joints, or empty.
          master:
            type: string
            description: '`good` or `bad` for a check with a master part, and empty for a unit.'
          labels:
            type: object
            additionalProperties:
              type: string
            propertyNames:
              type: string
          conditions:
            type: object
            description: Those that the run was judged under, if any.
          request_id:
            type: string
          key_name:
            type: string
            description: The name of the key that asked for it.
          created_at:
            type: string
            format: date-time
          tested_at:
            type: string
            format: date-time
            description: When the test was made. It is `created_at` unless the request or the file said otherwise.
          partial:
            type: boolean
            description: Only for a run that was cut short on purpose, whose verdict is therefore on a part of the test.
          relay:
            $ref: '#/components/schemas/RelayedVerdict'
            description: Only for a run that a relay has judged.
      - type: object
        required:
        - steps
        properties:
          steps:
            type: array
            items:
              $ref: '#/components/schemas/Step'
            description: 'Empty with `steps: false`.'
    ScoreCount:
      type: object
      required:
      - count
      properties:
        count:
          type: integer
          format: int64
    ScoreEntry:
      type: object
      description: A score without its diagnostics. A refused run has the verdict `error`, its code as `cause`, and 0 for each figure.
      required:
      - id
      - model
      - version
      - passed
      - verdict
      - p_value
      - log10_p
      - alpha
      - summary
      - likely_fault
      - cause
      - mark
      - fault
      - run
      - serial
      - station
      - position
      - master
      - request_id
      - key_name
      - labels
      - created_at
      - tested_at
      - episode
      - disputed
      properties:
        id:
          type: string
        model:
          type: string
        version:
          type: integer
          format: int64
        passed:
          type: boolean
        verdict:
          type: string
        p_value:
          type: number
          format: double
        log10_p:
          type: number
          format: double
        alpha:
          type: number
          format: double
        summary:
          type: string
        likely_fault:
          type: string
        cause:
          type: string
          description: 'For a failure: the broken limit, or else the known fault, or else the signal that leads.'
        mark:
          type: string
          description: 'An operator''s: `good`, `bad` or empty.'
        fault:
          type: string
          description: The fault that an operator found.
        run:
          type: string
          description: The run's `id`, file name or entry in a table's run column.
        serial:
          type: string
        station:
          type: string
        position:
          type: string
          description: Which of the unit's several screws or joints, or empty.
        master:
          type: string
          description: '`good` or `bad` for a check with a master part, and empty for a unit.'
        request_id:
          type: string
        key_name:
          type: string
          description: The name of the key that asked for it.
        labels:
          type: object
          additionalProperties:
            type: string
          propertyNames:
            type: string
        created_at:
          type: string
          format: date-time
        tested_at:
          type: string
          format: date-time
          description: When the test was made.
        episode:
          type: boolean
          description: Whether it is of endless monitoring, and so is no unit.
        disputed:
          type: boolean
          description: Whether it was marked bad, and a key that is no admin's has changed that.
    ScoreOptions:
      type: object
      properties:
        version:
          type:
          - integer
          - 'null'
          format: int32
          description: 0 or none is the active version.
          minimum: 0
        alpha:
          type:
          - number
          - 'null'
          format: double
          description: 'The share of good runs that may be rejected. Default: the model''s.'
        noise:
          oneOf:
          - $ref: '#/components/schemas/Noise'
            description: This run's noise. A part left out stays the model's.
          - type: 'null'
        serial:
          type:
          - string
          - 'null'
          description: The unit under test.
        station:
          type:
          - string
          - 'null'
          description: The test bench.
        position:
          type:
          - string
          - 'null'
          description: Which of the unit's several screws or joints. Attempts are counted for each.
        tested_at:
          type:
          - string
          - 'null'
          description: 'When the test was made: RFC 3339 or epoch milliseconds. Default: when it is recorded.'
          example: 2026-01-31T12:00:00Z
        master:
          oneOf:
          - $ref: '#/components/schemas/Master'
            description: For a check with a master part, which must pass if it is `good` and fail if it is `bad`. It is no unit.
          - type: 'null'
        labels:
          type:
          - object
          - 'null'
          additionalProperties:
            type: string
          propertyNames:
            type: string
        request_id:
          type:
          - string
          - 'null'
          description: Unique within a model name. A repeat gets the first answer and stores nothing more.
        record:
          type:
          - boolean
          - 'null'
          description: 'Whether to store the score. Default: true.'
        steps:
          type:
          - boolean
          - 'null'
          description: 'Whether to list the steps. Default: true.'
        max_steps:
          type:
          - integer
          - 'null'
          format: int32
          description: List at most this many steps.
          minimum: 0
        keep:
          oneOf:
          - $ref: '#/components/schemas/Keep'
            description: Which steps to list when there are more than `max_steps`.
          - type: 'null'
        dt:
          type:
          - number
          - 'null'
          format: double
          description: 'The time between samples, for a run without time stamps. Default: the model''s.'
        partial:
          type:
          - boolean
          - 'null'
          description: True if the run was cut short on purpose, so that its length is not judged.
        replaces:
          type:
          - string
          - 'null'
          description: The id of a score that the same key sent too early. This run takes its place, and it is deleted.
      additionalProperties: false
    ScoreRequest:
      type: object
      properties:
        id:
          type: string
          example: run-1
        group:
          type: string
          description: Runs of one unit, lot or recording share one, and are held out together.
          example: lot-7
        conditions:
          type: object
          description: What has one value a run. Text is a category, and a number is continuous.
        states:
          type: array
          items:
            type: array
            items:
              type:
              - number
              - 'null'
              format: double
          description: One row a sample, one number a channel. `null` is a missing value.
          example:
          - - 1.0
            - 0.2
          - - 1.1
            - 0.3
          - - 1.2
            - 0.3
        inputs:
          type: array
          items:
            type: array
            items:
              type:
              - number
              - 'null'
              format: double
          description: One row a sample, one number an input.
          example:
          - - 0.5
          - - 0.5
          - - 0.6
        t:
          type: array
          items:
            type:
            - number
            - 'null'
            format: double
          description: One time a sample.
          example:
          - 0.0
          - 0.01
          - 0.02
        columns:
          type: object
          description: One list a signal, matched by name like a table's columns.
          additionalProperties:
            type: array
            items:
              type:
              - number
              - 'null'
              format: double
          propertyNames:
            type: string
        version:
          type:
          - integer
          - 'null'
          format: int32
          description: 0 or none is the active version.
          minimum: 0
        alpha:
          type:
          - number
          - 'null'
          format: double
          description: 'The share of good runs that may be rejected. Default: the model''s.'
        noise:
          oneOf:
          - $ref: '#/components/schemas/Noise'
            description: This run's noise. A part left out stays the model's.
          - type: 'null'
        serial:
          type:
          - string
          - 'null'
          description: The unit under test.
        station:
          type:
          - string
          - 'null'
          description: The test bench.
        position:
          type:
          - string
          - 'null'
          description: Which of the unit's several screws or joints. Attempts are counted for each.
        tested_at:
          type:
          - string
          - 'null'
          description: 'When the test was made: RFC 3339 or epoch milliseconds. Default: when it is recorded.'
          example: 2026-01-31T12:00:00Z
        master:
          oneOf:
          - $ref: '#/components/schemas/Master'
            description: For a check with a master part, which must pass if it is `good` and fail if it is `bad`. It is no unit.
          - type: 'null'
        labels:
          type:
          - object
          - 'null'
          additionalProperties:
            type: string
          propertyNames:
            type: string
        request_id:
          type:
          - string
          - 'null'
          description: Unique within a model name. A repeat gets the first answer and stores nothing more.
        record:
          type:
          - boolean
          - 'null'
          description: 'Whether to store the score. Default: true.'
        steps:
          type:
          - boolean
          - 'null'
          description: 'Whether to list the steps. Default: true.'
        max_steps:
          type:
          - integer
          - 'null'
          format: int32
          description: List at most this many steps.
          minimum: 0
        keep:
          oneOf:
          - $ref: '#/components/schemas/Keep'
            description: Which steps to list when there are more than `max_steps`.
          - type: 'null'
        dt:
          type:
          - number
          - 'null'
          format: double
          description: 'The time between samples, for a run without time stamps. Default: the model''s.'
        partial:
          type:
          - boolean
          - 'null'
          description: True if the run was cut short on purpose, so that its length is not judged.
        replaces:
          type:
          - string
          - 'null'
          description: The id of a score that the same key sent too early. This run takes its place, and it is deleted.
      additionalProperties: false
    Sensitivity:
      type: object
      description: |-
        The smallest fault of one kind in one channel with which nine good runs in ten fail, at the version's alpha. It
        promises nothing about faults of other kinds.
      required:
      - channel
      - fault
      - found
      - size
      - unit
      - relative_size
      - summary
      properties:
        channel:
          type: string
          description: The channel in which the fault was planted.
        fault:
          type: string
          description: 'The kind of fault: `offset`, `gain`, `dent`, `noise` or `flat`, and in a channel that vibrates also `tone` or `click`.'
        found:
          type: boolean
          description: False if even the largest size that was tried passes too often.
        size:
          type: number
          format: double
          description: 'In `unit`, but for `gain` and `flat`, where it is a share: 0.031 is 3.1%. Unless `found`, it is the largest tried.'
        unit:
          type: string
          description: The channel's unit. It is empty if the channel has none, and for a share.
        relative_size:
          type: number
          format: double
          description: The size as a share of the curve's height, from a usual run's least reading to its greatest. For a share it equals `size`.
        summary:
          type: string
          description: The same in words.
    Session:
      type: object
      required:
      - name
      - role
      properties:
        name:
          type: string
          description: The key's name. Empty while the service has no keys.
        role:
          type: string
          description: Empty for a caller who has yet to sign in.
    SignIn:
      type: object
      required:
      - key
      properties:
        key:
          type: string
      additionalProperties: false
    SkippedTest:
      type: object
      description: A test that left something unjudged.
      required:
      - name
      - reason
      properties:
        name:
          $ref: '#/components/schemas/TestName'
        reason:
          type: string
      example:
        name: duration
        reason: the run was cut short on purpose
    StationCheck:
      type: object
      required:
      - station
      - status
      - summary
      properties:
        station:
          type: string
        status:
          $ref: '#/components/schemas/MasterStatus'
        summary:
          type: string
          example: the bad master passed
        checked_at:
          type: string
          format: date-time
          description: The time of the latest check with either part. Only if there is one.
        good:
          $ref: '#/components/schemas/ScoreEntry'
          description: The latest check with the good part, at the position where that went worst. Only if there is one.
        bad:
          $ref: '#/components/schemas/ScoreEntry'
          description: The same for the bad part.
    StatsRow:
      type: object
      required:
      - time
      - station
      - runs
      - passed
      - failed
      - pass_rate
      - first_attempts
      - first_passes
      - first_pass_yield
      - log10_p_min
      - log10_p_q05
      - log10_p_q25
      - log10_p_median
      - log10_p_q75
      - alpha
      - confirmed_good
      - confirmed_bad
      - confirmed_false_alarms
      - confirmed_false_alarm_rate
      properties:
        time:
          type: string
          format: date-time
          description: The bucket's start.
        station:
          type: string
        runs:
          type: integer
          format: int64
          minimum: 0
        passed:
          type: integer
          format: int64
          minimum: 0
        failed:
          type: integer
          format: int64
          minimum: 0
        pass_rate:
          type: number
          format: double
        first_attempts:
          type: integer
          format: int64
          description: Runs that were the first of their serial and position with this model. A run without a serial counts as one.
          minimum: 0
        first_passes:
          type: integer
          format: int64
          minimum: 0
        first_pass_yield:
          type: number
          format: double
          description: −1 where there was no first attempt.
        log10_p_min:
          type: number
          format: double
        log10_p_q05:
          type: number
          format: double
        log10_p_q25:
          type: number
          format: double
        log10_p_median:
          type: number
          format: double
        log10_p_q75:
          type: number
          format: double
        alpha:
          type: number
          format: double
          description: The mean of those asked for.
        confirmed_good:
          type: integer
          format: int64
          minimum: 0
        confirmed_bad:
          type: integer
          format: int64
          minimum: 0
        confirmed_false_alarms:
          type: integer
          format: int64
          description: Runs that failed and were marked good.
          minimum: 0
        confirmed_false_alarm_rate:
          type: number
          format: double
          description: Their share of all runs not marked bad.
    Status:
      type: string
      enum:
      - queued
      - training
      - ready
      - failed
      - cancelled
    Step:
      type: object
      description: The lists hold one number a channel, in the user's units. All but `z` describe changes over the step.
      required:
      - index
      - t
      - observed
      - predicted
      - residual
      - std
      - gp_std
      - noise_std
      - z
      - p_value
      properties:
        index:
          type: integer
          description: The sample on the run's time grid at which the step starts.
          minimum: 0
        t:
          type: number
          format: double
        observed:
          type: array
          items:
            type: number
            format: double
        predicted:
          type: array
          items:
            type: number
            format: double
        residual:
          type: array
          items:
            type: number
            format: double
        std:
          type: array
          items:
            type: number
            format: double
          description: '`std²` is `gp_std² + noise_std²`.'
        gp_std:
          type: array
          items:
            type: number
            format: double
          description: The model's own uncertainty.
        noise_std:
          type: array
          items:
            type: number
            format: double
        z:
          type: array
          items:
            type: number
            format: double
          description: 'The whitened residual: independent and standard normal for a good run, if the model holds.'
        p_value:
          type: number
          format: double
          description: The χ² tail of this step's `z`.
      example:
        gp_std:
        - 0.01
        - 0.01
        index: 0
        noise_std:
        - 0.0173
        - 0.0173
        observed:
        - 0.1
        - 0.1
        p_value: 0.54
        predicted:
        - 0.09
        - 0.12
        residual:
        - 0.01
        - -0.02
        std:
        - 0.02
        - 0.02
        t: 0.0
        z:
        - 0.5
        - -1.0
    Stream:
      type: object
      required:
      - id
      - model
      - version
      - channels
      - serial
      - station
      - samples
      - alarm
      - alarm_at
      - alarms
      - alarming
      - silent
      - silent_seconds
      - p_value
      - log10_p
      - alpha
      - samples_between_false_alarms
      - summary
      - closed
      - verdict
      - score_id
      - warnings
      - created_at
      - updated_at
      properties:
        id:
          type: string
        model:
          type: string
          example: pump
        version:
          type: integer
          format: int64
        channels:
          type: array
          items:
            type: string
        serial:
          type: string
        station:
          type: string
        samples:
          type: integer
          description: How many have arrived, which is the next chunk's `offset`.
          minimum: 0
        alarm:
          type: boolean
          description: Once true, it stays so.
        alarm_at:
          type: integer
          format: int64
          description: The sample that raised the alarm, or −1. In endless monitoring, the latest.
          example: -1
        alarms:
          type: integer
          description: More than 1 only in endless monitoring, where one disturbance is one alarm.
          minimum: 0
        alarming:
          type: boolean
          description: Whether an alarm is open after the last sample. While the stream is `silent`, false proves nothing.
        silent:
          type: boolean
          description: Whether chunks have stopped coming, for three times their usual wait and at least 5 seconds.
        silent_seconds:
          type: number
          format: double
          description: While it is `silent`, the time since the last chunk. Otherwise 0.
        p_value:
          type: number
          format: double
          description: |-
            The chance that a good run ever looks this unusual, however often it is looked at. In endless
            monitoring, that it does so within one usual run's length, or for a log within 20 samples.
        log10_p:
          type: number
          format: double
        alpha:
          type: number
          format: double
          description: The alarm is raised when `p_value` falls below this.
        samples_between_false_alarms:
          type: number
          format: double
          description: As asked for, or 0 for a run that ends.
        summary:
          type: string
          description: The reason for the alarm, or empty.
        closed:
          type: boolean
        verdict:
          type: string
          description: That of the whole run, which may fail without an alarm. Empty until it is closed.
        score_id:
          type: string
          description: Empty until it is closed and recorded.
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Warning'
        created_at:
          type: string
          format: date-time
        updated_at:
          type: string
          format: date-time
    StreamAnswer:
      allOf:
      - type: object
        required:
        - id
        - model
        - version
        - channels
        - serial
        - station
        - samples
        - alarm
        - alarm_at
        - alarms
        - alarming
        - silent
        - silent_seconds
        - p_value
        - log10_p
        - alpha
        - samples_between_false_alarms
        - summary
        - closed
        - verdict
        - score_id
        - warnings
        - created_at
        - updated_at
        properties:
          id:
            type: string
          model:
            type: string
            example: pump
          version:
            type: integer
            format: int64
          channels:
            type: array
            items:
              type: string
          serial:
            type: string
          station:
            type: string
          samples:
            type: integer
            description: How many have arrived, which is the next chunk's `offset`.
            minimum: 0
          alarm:
            type: boolean
            description: Once true, it stays so.
          alarm_at:
            type: integer
            format: int64
            description: The sample that raised the alarm, or −1. In endless monitoring, the latest.
            example: -1
          alarms:
            type: integer
            description: More than 1 only in endless monitoring, where one disturbance is one alarm.
            minimum: 0
          alarming:
            type: boolean
            description: Whether an alarm is open after the last sample. While the stream is `silent`, false proves nothing.
          silent:
            type: boolean
            description: Whether chunks have stopped coming, for three times their usual wait and at least 5 seconds.
          silent_seconds:
            type: number
            format: double
            description: While it is `silent`, the time since the last chunk. Otherwise 0.
          p_value:
            type: number
            format: double
            description: |-
              The chance that a good run ever looks this unusual, however often it is looked at. In endless
              monitoring, that it does so within one usual run's length, or for a log within 20 samples.
          log10_p:
            type: number
            format: double
          alpha:
            type: number
            format: double
            description: The alarm is raised when `p_value` falls below this.
          samples_between_false_alarms:
            type: number
            format: double
            description: As asked for, or 0 for a run that ends.
          summary:
            type: string
            description: The reason for the alarm, or empty.
          closed:
            type: boolean
          verdict:
            type: string
            description: That of the whole run, which may fail without an alarm. Empty until it is closed.
          score_id:
            type: string
            description: Empty until it is closed and recorded.
          warnings:
            type: array
            items:
              $ref: '#/components/schemas/Warning'
          created_at:
            type: string
            format: date-time
          updated_at:
            type: string
            format: date-time
      - type: object
        required:
        - steps
        properties:
          steps:
            type: array
            items:
              $ref: '#/components/schemas/Step'
            description: Those that this chunk completed.
    StreamEvent:
      type: object
      description: One server-sent event.
      required:
      - data
      properties:
        data:
          type: string
          description: 'JSON: a `Stream`, with `offset`, `states` and `evidence` added.'
    StreamRequest:
      type: object
      required:
      - model
      properties:
        model:
          type: string
          example: pump
        samples_between_false_alarms:
          type:
          - number
          - 'null'
          format: double
          description: 'For endless monitoring, in place of `alpha`: the least mean number of samples between false alarms.'
        conditions:
          type: object
          description: The run's conditions, unless its first chunk gives them.
        version:
          type:
          - integer
          - 'null'
          format: int32
          description: 0 or none is the active version.
          minimum: 0
        alpha:
          type:
          - number
          - 'null'
          format: double
          description: 'The share of good runs that may be rejected. Default: the model''s.'
        noise:
          oneOf:
          - $ref: '#/components/schemas/Noise'
            description: This run's noise. A part left out stays the model's.
          - type: 'null'
        serial:
          type:
          - string
          - 'null'
          description: The unit under test.
        station:
          type:
          - string
          - 'null'
          description: The test bench.
        position:
          type:
          - string
          - 'null'
          description: Which of the unit's several screws or joints. Attempts are counted for each.
        tested_at:
          type:
          - string
          - 'null'
          description: 'When the test was made: RFC 3339 or epoch milliseconds. Default: when it is recorded.'
          example: 2026-01-31T12:00:00Z
        master:
          oneOf:
          - $ref: '#/components/schemas/Master'
            description: For a check with a master part, which must pass if it is `good` and fail if it is `bad`. It is no unit.
          - type: 'null'
        labels:
          type:
          - object
          - 'null'
          additionalProperties:
            type: string
          propertyNames:
            type: string
        request_id:
          type:
          - string
          - 'null'
          description: Unique within a model name. A repeat gets the first answer and stores nothing more.
        record:
          type:
          - boolean
          - 'null'
          description: 'Whether to store the score. Default: true.'
        steps:
          type:
          - boolean
          - 'null'
          description: 'Whether to list the steps. Default: true.'
        max_steps:
          type:
          - integer
          - 'null'
          format: int32
          description: List at most this many steps.
          minimum: 0
        keep:
          oneOf:
          - $ref: '#/components/schemas/Keep'
            description: Which steps to list when there are more than `max_steps`.
          - type: 'null'
        dt:
          type:
          - number
          - 'null'
          format: double
          description: 'The time between samples, for a run without time stamps. Default: the model''s.'
        partial:
          type:
          - boolean
          - 'null'
          description: True if the run was cut short on purpose, so that its length is not judged.
        replaces:
          type:
          - string
          - 'null'
          description: The id of a score that the same key sent too early. This run takes its place, and it is deleted.
      additionalProperties: false
    SuspectRun:
      type: object
      description: A training run that looks unlike the others, and may come from a bad unit.
      required:
      - id
      - p_value
      - test
      - channel
      - excluded
      - is_operating_point
      - reason
      properties:
        id:
          type: string
          description: The run's id in the dataset. A window's id also gives the samples that it spans.
        p_value:
          type: number
          format: double
          description: Against the other training runs.
        test:
          $ref: '#/components/schemas/TestName'
          description: The test that it fails most clearly.
        channel:
          type: string
          description: The channel or input in which it stands out most, or empty if there is none.
        excluded:
          type: boolean
          description: Whether the model was trained without it.
        is_operating_point:
          type: boolean
          description: Whether it was kept because it moves properly, only in another place than the others.
        reason:
          type: string
          description: What sets it apart, in words.
    SwitchRequest:
      type: object
      required:
      - enabled
      properties:
        enabled:
          type: boolean
      additionalProperties: false
    Tally:
      type: object
      description: Both are counted on the same runs. A training run counts with its held-out p-value, or not at all.
      required:
      - version
      - alpha
      - training_runs
      - marked_bad
      - marked_bad_caught
      - challenge
      - challenge_caught
      - marked_good
      - marked_good_failed
      - runs
      - failed
      - failed_share
      properties:
        version:
          type: integer
          format: int64
        alpha:
          type: number
          format: double
        training_runs:
          type: integer
          minimum: 0
        marked_bad:
          type: integer
          minimum: 0
        marked_bad_caught:
          type: integer
          minimum: 0
        challenge:
          type: integer
          description: The bad runs of the challenge, which no version has learnt.
          minimum: 0
        challenge_caught:
          type: integer
          minimum: 0
        marked_good:
          type: integer
          minimum: 0
        marked_good_failed:
          type: integer
          minimum: 0
        runs:
          type: integer
          description: A sample of all recorded runs since the older version, whatever their marks.
          minimum: 0
        failed:
          type: integer
          minimum: 0
        failed_share:
          type: number
          format: double
    TestName:
      type: string
      description: A test of a run. Several checks may report under one.
      enum:
      - energy
      - dynamics
      - burst
      - range
      - profile
      - level
      - spectrum
      - shape
      - duration
      - frozen
      - constant
      - fault
      - timing
      - modes
      - local
      - bump
      - parameters
      - lines
      - modulation
      - impacts
    TestPlan:
      type: object
      required:
      - model
      - version
      - channels
      - steps
      - starts
      - more_runs
      - gain_from_more_data
      - gain_from_better_sensors
      - advice
      - summary
      - warnings
      properties:
        model:
          type: string
        version:
          type: integer
          format: int64
        channels:
          type: array
          items:
            type: string
          description: The order of the numbers in each `state`.
        steps:
          type: integer
          minimum: 0
        starts:
          type: array
          items:
            $ref: '#/components/schemas/TestStart'
          description: Best first. A run from each stays where good runs have been.
        more_runs:
          type: array
          items:
            $ref: '#/components/schemas/RunStart'
          description: Where more good runs would cut the model's uncertainty most.
        gain_from_more_data:
          type: number
          format: double
          description: The factor by which the best `separation` would grow with twice the good runs.
        gain_from_better_sensors:
          type: number
          format: double
          description: The same with half the noise variance.
        advice:
          type: string
          description: '`more_data` or `better_sensors`.'
        summary:
          type: string
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Warning'
    TestResult:
      type: object
      description: What one test found in a run.
      required:
      - name
      - channel
      - fault
      - p_value
      - log10_p
      - summary
      properties:
        name:
          $ref: '#/components/schemas/TestName'
          description: Which test this is.
        channel:
          type: string
          description: A channel or an input. Empty for a test on all signals together.
        fault:
          type: string
          description: The known fault that a test named `fault` looks for, and otherwise empty.
        p_value:
          type: number
          format: double
          description: The chance that a good run does at least this badly in the test, not corrected for the other tests.
        log10_p:
          type: number
          format: double
          description: The base-10 logarithm of `p_value`, which stays exact where that rounds to 0.
        summary:
          type: string
          description: What it saw, if its `p_value` is below 0.05 and the run failed. Otherwise empty.
      example:
        channel: flow
        fault: ''
        log10_p: -7.39
        name: energy
        p_value: 4.1e-8
        summary: flow changes more slowly than in good runs from t = 1.2 on
    TestStart:
      type: object
      required:
      - state
      - separation
      properties:
        state:
          type: array
          items:
            type: number
            format: double
        separation:
          type: number
          format: double
          description: |-
            How many standard deviations a faulty run from here lies from good ones. For any change, one of
            a tenth of the usual movement is assumed.
    TrainingReport:
      allOf:
      - anyOf:
        - $ref: '#/components/schemas/AutoReport'
          description: Only for the method `auto`.
        - type: object
      - type: object
        required:
        - hyperparameters
        - log_likelihood
        - noise
        - noise_estimated
        - jitter
        - runs
        - transitions
        - runs_out_of_limits
        - sensitivity
        - sensitivity_note
        - warnings
        properties:
          hyperparameters:
            $ref: '#/components/schemas/FittedHyperparameters'
            description: The kernel's hyperparameters, as they were fitted or given.
          log_likelihood:
            type: number
            format: double
            description: The channels' summed log marginal likelihood, constants included.
          noise:
            $ref: '#/components/schemas/Noise'
            description: What a run is scored with unless it brings its own.
          noise_estimated:
            type: boolean
            description: True if the noise was learnt from the runs, and false if it was stated.
          jitter:
            type: array
            items:
              type: number
              format: double
            description: The variance added to each channel's noise to keep the computation safe. Mostly 0.
          runs:
            type: integer
            description: The number of runs or windows that the model learnt from.
            minimum: 0
          transitions:
            type: integer
            description: The steps learnt from.
            minimum: 0
          challenge_result:
            $ref: '#/components/schemas/ChallengeResult'
            description: Only for a version with a `challenge`.
          runs_out_of_limits:
            type: integer
            description: How many of its training runs break a fixed limit. It is 0 for a version of format 1 or 2.
            minimum: 0
          sensitivity:
            type: array
            items:
              $ref: '#/components/schemas/Sensitivity'
            description: The smallest planted faults that it finds. Empty for the method `chi2`, and for a version of format 1 or 2.
          sensitivity_note:
            type: string
            description: What `sensitivity` was measured on, and what was left out of it.
          paired_sensitivity:
            $ref: '#/components/schemas/PairedSensitivity'
            description: Only for a retrained version that has enough runs which its parent passes and has not learnt.
          warnings:
            type: array
            items:
              $ref: '#/components/schemas/Warning'
            description: What the user should know before relying on the model.
      description: What training chose and found.
    TrainingRequest:
      type: object
      required:
      - name
      properties:
        name:
          type: string
        dataset:
          type: string
          description: Needed unless it is inherited.
        inherit:
          type:
          - boolean
          - 'null'
          description: With `true`, fields that are left out take the active version's values.
        method:
          oneOf:
          - $ref: '#/components/schemas/Method'
          - type: 'null'
        alpha:
          type:
          - number
          - 'null'
          format: double
          description: 'The share of good runs that may be rejected. Default: 0.01.'
        noise:
          oneOf:
          - $ref: '#/components/schemas/Noise'
            description: 'A part left out is 0. Default: estimated.'
          - type: 'null'
        hyperparameters:
          oneOf:
          - $ref: '#/components/schemas/Hyperparameters'
            description: 'For `chi2`: skips the fit.'
          - type: 'null'
        lags:
          type:
          - integer
          - 'null'
          description: 'For `auto`: how many past changes the model sees. Default: chosen.'
          minimum: 0
        stride:
          type:
          - integer
          - 'null'
          description: 'For `auto`: how many samples a step spans. Default, and for 0: chosen.'
          minimum: 0
        clock:
          type:
          - boolean
          - 'null'
          description: 'For `auto`: whether the model sees the time since the run began. Default: chosen.'
        window:
          type:
          - integer
          - 'null'
          description: 'For `auto`: cuts runs into windows of this many samples. Default, and for 0: only with fewer than 3 runs.'
          minimum: 0
        kernel:
          oneOf:
          - $ref: '#/components/schemas/Kernel'
            description: 'For `auto`: prior knowledge of the dynamics.'
          - type: 'null'
        speed:
          type:
          - string
          - 'null'
          description: |-
            For `auto`: the input or condition that holds the shaft's speed, in rpm unless its unit says otherwise. Vibration is
            then judged in orders. Default, and if empty: none.
          example: rpm
        faults:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/FaultRequest'
          description: 'For `auto`: known faults to look for and name.'
        limits:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/FixedLimit'
          description: Fixed limits, which fail a run whatever its p-value.
        exclude:
          type:
          - array
          - 'null'
          items:
            type: string
          description: The ids of runs to leave out.
        include:
          type:
          - array
          - 'null'
          items:
            type: string
          description: The ids of runs that are known to be good, and that screening must keep.
        challenge:
          type:
          - string
          - 'null'
          description: |-
            A dataset of bad runs that is never learnt from. A version that passes one which the active version catches
            is not activated by itself.
          example: pump-rejects
        skip_tests:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/TestName'
          description: 'For `auto`: tests to switch off.'
        force_tests:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/TestName'
          description: 'For `auto`: tests to switch on where training would not choose them.'
        activate:
          type:
          - boolean
          - 'null'
          description: 'Whether this version becomes the one that scores, once ready. Default: true.'
      additionalProperties: false
      example:
        dataset: pump
        name: pump
    Trajectory:
      type: object
      description: One run.
      required:
      - states
      properties:
        id:
          type: string
          example: run-1
        group:
          type: string
          description: Runs of one unit, lot or recording share one, and are held out together.
          example: lot-7
        conditions:
          type: object
          description: What has one value a run. Text is a category, and a number is continuous.
        states:
          type: array
          items:
            type: array
            items:
              type:
              - number
              - 'null'
              format: double
          description: One row a sample, one number a channel. `null` is a missing value.
          example:
          - - 1.0
            - 0.2
          - - 1.1
            - 0.3
          - - 1.2
            - 0.3
        inputs:
          type: array
          items:
            type: array
            items:
              type:
              - number
              - 'null'
              format: double
          description: One row a sample, one number an input.
          example:
          - - 0.5
          - - 0.5
          - - 0.6
        t:
          type: array
          items:
            type:
            - number
            - 'null'
            format: double
          description: One time a sample.
          example:
          - 0.0
          - 0.01
          - 0.02
    TrajectoryEntry:
      type: object
      required:
      - id
      - samples
      properties:
        id:
          type: string
          example: run-1
        samples:
          type: integer
          format: int64
          example: 21
        duplicate_of:
          type: string
          description: An earlier run with the same values. Only where there is one.
    Unit:
      type: object
      required:
      - serial
      - passed
      - summary
      - results
      - missing
      properties:
        serial:
          type: string
        passed:
          type: boolean
          description: True if every result passed, and none is missing.
        summary:
          type: string
          example: fails screws:left; has no result for press
        results:
          type: array
          items:
            $ref: '#/components/schemas/UnitResult'
          description: One for each model and position.
        missing:
          type: array
          items:
            type: string
          description: Those of `expect` that have no result.
    UnitResult:
      type: object
      required:
      - model
      - position
      - passed
      - verdict
      - attempts
      properties:
        model:
          type: string
        position:
          type: string
        passed:
          type: boolean
          description: Whether the latest attempt passed, and nobody has marked it bad.
        verdict:
          type: string
          description: That of the latest attempt.
        attempts:
          type: array
          items:
            $ref: '#/components/schemas/ScoreEntry'
          description: In the order of their tests, so that the last one counts.
    Unscored:
      type: object
      description: Keeps the place of a run that could not be scored.
      required:
      - passed
      - verdict
      - error
      - run
      - serial
      properties:
        passed:
          type: boolean
          example: false
        verdict:
          type: string
          example: error
        error:
          $ref: '#/components/schemas/UnscoredCause'
        run:
          type: string
        serial:
          type: string
    UnscoredCause:
      type: object
      required:
      - code
      - detail
      properties:
        code:
          type: string
          example: too_few_samples
        detail:
          type: string
    UploadReport:
      type: object
      description: About the latest upload.
      required:
      - read
      - quality
      properties:
        read:
          type: array
          items:
            $ref: '#/components/schemas/Reading'
          description: How each of the first 100 files was read.
        quality:
          type: array
          items:
            $ref: '#/components/schemas/Quality'
          description: One for each channel, then one for each input.
    Verdict:
      type: string
      description: The outcome for one run, which has passed only if it is `nominal`.
      enum:
      - nominal
      - anomalous
      - out_of_range
      - out_of_limits
      example: anomalous
    Version:
      allOf:
      - anyOf:
        - $ref: '#/components/schemas/TrainingReport'
          description: Only when ready.
        - type: object
      - type: object
        required:
        - name
        - version
        - status
        - progress
        - active
        - dataset
        - retrained_from
        - exclude
        - include
        - challenge
        - read_options
        - skip_tests
        - force_tests
        - speed
        - limits
        - requested
        - method
        - alpha
        - channels
        - inputs
        - conditions
        - dt
        - trained_by
        - created_at
        properties:
          name:
            type: string
            example: pump
          version:
            type: integer
            format: int64
            example: 3
          status:
            $ref: '#/components/schemas/Status'
          progress:
            type: number
            format: double
            description: From 0 to 1.
          active:
            type: boolean
            description: Whether this is the version that scores.
          dataset:
            type: string
          retrained_from:
            type: integer
            format: int64
            description: The version that it was retrained from, or 0.
          exclude:
            type: array
            items:
              type: string
            description: The runs that the request left out.
          include:
            type: array
            items:
              type: string
            description: The runs that the request named as known to be good.
          challenge:
            type: string
            description: The dataset of bad runs that it is tried on, or empty.
          read_options:
            type: object
            description: What was said about the first file of its dataset. It holds for files like that one, unless a query overrides it.
            additionalProperties:
              type: string
            propertyNames:
              type: string
          skip_tests:
            type: array
            items:
              type: string
          force_tests:
            type: array
            items:
              type: string
          speed:
            type: string
            description: The input or condition that holds the shaft's speed, or empty.
          limits:
            type: array
            items:
              $ref: '#/components/schemas/FixedLimit'
          requested:
            $ref: '#/components/schemas/RequestedSettings'
          method:
            $ref: '#/components/schemas/Method'
          alpha:
            type: number
            format: double
          channels:
            type: array
            items:
              type: string
          inputs:
            type: array
            items:
              type: string
          conditions:
            type: array
            items:
              type: string
            description: Every run must give a value for each.
          dt:
            type: number
            format: double
          error:
            type: string
            description: Why training failed, and what to change. Only when it failed.
          error_code:
            type: string
          trained_by:
            type: string
            description: The key that asked for its training or import. Empty for a schedule, and while the service has no keys.
          created_at:
            type: string
            format: date-time
          finished_at:
            type:
            - string
            - 'null'
            format: date-time
          fitness:
            $ref: '#/components/schemas/Fitness'
            description: Only when ready.
          activations:
            type: array
            items:
              $ref: '#/components/schemas/ActivationEntry'
            description: Each time that it became the active version, oldest first. Only where one version is asked for.
          evaluations:
            type: array
            items:
              $ref: '#/components/schemas/SavedEvaluation'
            description: Those that were saved, oldest first. Only where one version is asked for.
    Warning:
      type: object
      description: Something the user should know that did not stop the request.
      required:
      - code
      - message
      properties:
        code:
          type: string
          description: Stable, for programs.
          example: outside_training_region
        message:
          type: string
          description: For people.
    Webhook:
      type: object
      required:
      - name
      - url
      - events
      - model
      - format
      - enabled
      - status
      - summary
      - waiting
      - failures
      - last_error
      - created_at
      properties:
        name:
          type: string
        url:
          type: string
        events:
          type: array
          items:
            type: string
        model:
          type: string
          description: Empty for all.
        format:
          $ref: '#/components/schemas/WebhookFormat'
        enabled:
          type: boolean
        status:
          $ref: '#/components/schemas/WebhookStatus'
        summary:
          type: string
          description: The status in words, with its cause and what to do.
        waiting:
          type: integer
          format: int64
          description: The events that have not arrived.
        failures:
          type: integer
          format: int64
          description: The failed attempts at those.
        last_error:
          type: string
          description: Why one of those failed, or empty.
        created_at:
          type: string
          format: date-time
        secret:
          type:
          - string
          - 'null'
          description: Only in the answer that creates it.
    WebhookFormat:
      type: string
      enum:
      - standard
      - text
    WebhookRequest:
      type: object
      required:
      - name
      - url
      - events
      properties:
        name:
          type: string
          example: mes
        url:
          type: string
          description: Its host must be among the service's `--webhook-hosts`.
          example: https://mes.example/plumbline
        events:
          type: array
          items:
            $ref: '#/components/schemas/EventKind'
        model:
          type:
          - string
          - 'null'
          description: 'Default: all models.'
        format:
          oneOf:
          - $ref: '#/components/schemas/WebhookFormat'
            description: 'Default: `standard`.'
          - type: 'null'
      additionalProperties: false
    WebhookStatus:
      type: string
      enum:
      - ok
      - failing
      - off
  responses:
    Problem:
      description: Refused or failed. `code` and `detail` name the cause.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
  securitySchemes:
    key:
      type: http
      scheme: bearer
      description: Needed once the service has any key
security:
- key: []
- {}
tags:
- name: Datasets
  description: Runs to learn from
- name: Models
  description: Training, and the immutable versions that it makes
- name: Scores
  description: Verdicts on new runs
- name: Streams
  description: Alarms while a run is being recorded
- name: The line
  description: Yield, drift and operators' feedback
- name: Relays
  description: Benches that score by themselves, and hand their records over
- name: Webhooks
  description: Telling other systems of failures and alarms
- name: Keys
  description: Who may do what, and who did what
- name: Service
  description: Probes and metrics
