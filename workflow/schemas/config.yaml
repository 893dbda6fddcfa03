# The top level of the configuration. Data sets and studies have schemas of their own.
type: object
additionalProperties: false
required:
  [preset, output, mirror, publishers, start_from, job_time_limit, cluster, studies, presets, own_data, datasets,
   published, verify]
properties:
  preset: {type: string}
  output: {title: a folder's path without braces, type: string, pattern: "^[^{}]+$"}  # braces are wildcards
  mirror: {type: [string, "null"]}
  publishers: {enum: [true, false, "true", "false", null]}  # the command line gives text
  start_from: {type: [string, "null"]}
  job_time_limit: {type: [number, "null"], exclusiveMinimum: 0}
  cluster:
    type: object
    additionalProperties: false
    required: [partition, account, most_minutes, most_memory_mb, tries, short_seconds]
    properties:
      partition: {type: [string, "null"]}
      account: {type: [string, "null"]}
      most_minutes: &count {type: integer, minimum: 1}
      most_memory_mb: *count
      tries: *count
      short_seconds: {type: number, minimum: 0}
  studies: {type: array, minItems: 1, uniqueItems: true, items: {enum: [mcm, kcg, nfft, dsg, peers]}}
  presets:
    type: object
    propertyNames: &name
      title: a name of lower-case letters, digits, "-" and "_"
      type: string
      pattern: ^[a-z0-9][a-z0-9_-]*$
    additionalProperties:
      type: object
      additionalProperties: false
      required: [description, publishers]
      properties:
        description: {type: string}
        publishers: {type: boolean}
  datasets: {type: object, propertyNames: *name}
  own_data:
    type: object
    propertyNames: *name
    additionalProperties:
      type: object
      additionalProperties: false
      required: [file]
      properties:
        file: &text {type: string}
        joins: {type: object, minProperties: 1}
        title: *text
        credit: *text
        target: *text
        positive: {type: array, minItems: 1, items: {type: [string, number]}}
        regression: {type: boolean}
        categorical: &columns {type: array, items: *text}
        ignore: *columns
        header: {type: boolean}
        delimiter: {type: string, minLength: 1, maxLength: 1}
        decimal: {enum: [".", ","]}
        encoding: *text
        sheet: *text
        numeric: *columns
        missing: {type: array, items: *text}
        match_case: {type: boolean}
        all_rows: {type: boolean}
        day_first: {type: boolean}
        skip: {type: integer, minimum: 0}
  changed_rules: {type: array, items: {type: string}}
  verify: {type: array, minItems: 1, items: {type: string}}
  published: {type: object, additionalProperties: {$ref: "#/$defs/figures"}}
  mcm: &study
    type: object
    properties:
      presets: {type: object, additionalProperties: {type: object}}
  kcg: *study
  nfft: *study
  dsg: *study
  peers: *study
$defs:
  figures:  # by experiment, row, method and metric
    type: object
    additionalProperties:
      anyOf:
        - {type: number}
        - {type: array, items: {type: number}, minItems: 2, maxItems: 2}
        - {$ref: "#/$defs/figures"}
