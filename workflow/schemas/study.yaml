# A study, after a preset's changes. The study's own schema file supplies these definitions:
# exhibit, task, settings, method_settings, parameters, selection and metric.
type: object
additionalProperties: false
required: [title, exhibits, settings, own_parameters, methods, experiments, claims]
properties:
  title: {type: string}
  short_title: {type: string}
  paper: {type: string}
  introduction:
    type: object
    additionalProperties: false
    required: [text]
    properties:
      text: {type: string}
      picture: {type: string, pattern: "^figure[0-9]+$"}
      claim: {type: string}
      axis: {type: string}
  prose:
    type: object
    additionalProperties: false
    properties:
      abstract: &sentences {type: array, items: {$ref: "#/$defs/sentence"}}
      summary: *sentences
      conclusion: *sentences
  references: {type: array, items: {type: string}}
  changed_rules: {type: array, items: {type: string}}
  exhibits: {type: array, uniqueItems: true, items: {$ref: "#/$defs/exhibit"}}
  settings: {$ref: "#/$defs/settings"}
  own_parameters: {$ref: "#/$defs/parameters"}
  methods:
    type: object
    propertyNames: &name
      title: a name of lower-case letters, digits, "-" and "_"
      type: string
      pattern: ^[a-z0-9][a-z0-9_-]*$
    additionalProperties:
      type: object
      additionalProperties: false
      required: [label, experiments]
      anyOf: [{required: [solver]}, {required: [task]}]
      properties:
        label: {type: string}
        solver: &solver
          title: a solver's name, or "module:Class" such as "mine:KMeans" for the class KMeans in mine.py
          type: string
          pattern: '^([^:]+|(?!.*\.py:)\w+(\.\w+)*:\w+)$'
        task: {$ref: "#/$defs/task"}
        needs: {enum: [torch, sklearnex, pykeops, lightgbm, catboost, liquidSVM]}
        settings: {$ref: "#/$defs/method_settings"}
        experiments: &names {type: array, uniqueItems: true, items: {type: string}}
        rows: *names
        companion: {type: boolean}
  selection:
    type: object
    additionalProperties: false
    required: [solver, settings]
    properties:
      solver: *solver
      settings: {$ref: "#/$defs/selection"}
  experiments:
    type: object
    propertyNames: *name
    additionalProperties:
      type: object
      additionalProperties: false
      required: [task, seeds, rows]
      properties:
        label: {type: string}
        task: {$ref: "#/$defs/task"}
        seeds: &count {type: integer, minimum: 1}
        threads: *count
        balanced: {type: boolean}
        components: *count
        paced_by: {type: string}
        fallback:
          type: object
          additionalProperties: false
          required: [without, settings, mark]
          properties: {without: {enum: [torch]}, settings: {$ref: "#/$defs/settings"}, mark: {$ref: "#/$defs/mark"}}
        precision: {enum: [float32, float64]}
        train: *count
        test: *count
        settings: {$ref: "#/$defs/settings"}
        sweep: &sweep
          type: object
          maxProperties: 1
          additionalProperties: {type: array, minItems: 1, uniqueItems: true, items: {type: number, exclusiveMinimum: 0}}
        rows: {type: object, propertyNames: *name, additionalProperties: {$ref: "#/$defs/row"}}
  claims: {type: object, propertyNames: *name, additionalProperties: {$ref: "#/$defs/claim"}}
$defs:
  mark:
    type: object
    additionalProperties: false
    required: [kind, note]
    properties:
      kind: {enum: [subset, other edition, stand-in]}
      note: {type: string}
  row:
    type: object
    additionalProperties: false
    required: [label, data, parameters]
    properties:
      label: {type: string}
      data: {type: string}
      positive: &positive {type: array, minItems: 1, items: {type: [string, number]}}
      reshuffle: {type: boolean}
      sweep: *sweep
      seeds: {anyOf: [*count, {type: object, additionalProperties: *count}]}
      seed_factor: *count
      skip: {type: [string, object], minLength: 1, additionalProperties: {type: string, minLength: 1}}
      train: *count
      test: *count
      parameters: {$ref: "#/$defs/parameters"}
      settings: {$ref: "#/$defs/settings"}
      scaling: {enum: [{standardise: true}]}
      mark: {$ref: "#/$defs/mark"}
      fallback:
        type: object
        additionalProperties: false
        required: [data]
        properties:
          data: {type: string}
          positive: *positive
          train: *count
          test: *count
          parameters: {$ref: "#/$defs/parameters"}
          settings: {$ref: "#/$defs/settings"}
          mark: {$ref: "#/$defs/mark"}
  picked:
    type: object
    additionalProperties: false
    properties:
      experiment: &words {type: [string, array], items: {type: string}}
      row: *words
      method: *words
      predictor: {enum: [kernel, features]}
      sweep: {title: 'numbers or "largest"', type: [number, array, string], pattern: ^largest$, items: {type: number}}
  sentence:
    type: object
    additionalProperties: false
    required: [if, text]
    properties:
      if:
        type: object
        minProperties: 1
        additionalProperties: {enum: [holds, fails, is open, holds apart, fails apart, is open apart]}
      text: {type: string}
  claim:
    type: object
    additionalProperties: false
    required: [statement, source, where, metric, accept, reason]
    properties:
      statement: {type: string}
      source: {type: string}
      where: {$ref: "#/$defs/picked"}
      metric: {$ref: "#/$defs/metric"}
      statistic: {enum: [mean, median, min, max, exponent]}
      against:
        if: {type: object}
        then: {$ref: "#/$defs/picked"}
        else: {const: published}
      published_as: {type: string}
      published_metric: {$ref: "#/$defs/metric"}
      relation: {enum: [difference, ratio]}
      accept:
        type: object
        additionalProperties: false
        minProperties: 1
        properties:
          min: {type: number}
          max: {type: number}
          sampling_errors: {type: number, exclusiveMinimum: 0}
      reason: {type: string}
      cause: {type: string}
      cause_if_inconclusive: {type: string}
      holds: {enum: [always, mostly, once, for one method]}
      any_data: {type: boolean}  # it has no effect: every measured case counts
      kind: {enum: [paper, finding, speed]}
      apart: &apart
        type: array
        items:
          type: object
          additionalProperties: false
          required: [reason]
          properties:
            where: {$ref: "#/$defs/picked"}
            below: {type: object, propertyNames: {$ref: "#/$defs/metric"}, additionalProperties: {type: number}}
            label: {type: string, minLength: 1}
            reason: {type: string, minLength: 1}
      not_tested: *apart  # its earlier name
