# The top level of the configuration. Data sets and studies have schemas of their own.
type: object
additionalProperties: false
required: [preset, mirror, publishers, studies, presets, datasets, published]
properties:
  preset: {type: string}
  mirror: {type: [string, "null"]}
  publishers: {enum: [true, false, "true", "false", null]}  # the command line gives text
  studies: {type: array, minItems: 1, uniqueItems: true, items: {enum: [mcm, kcg, nfft, dsg]}}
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
  published: {type: object, additionalProperties: {$ref: "#/$defs/figures"}}
  mcm: &study
    type: object
    properties:
      presets: {type: object, additionalProperties: {type: object}}
  kcg: *study
  nfft: *study
  dsg: *study
$defs:
  figures:  # by experiment, row, method and metric
    type: object
    additionalProperties:
      anyOf:
        - {type: number}
        - {type: array, items: {type: number}, minItems: 2, maxItems: 2}
        - {$ref: "#/$defs/figures"}
