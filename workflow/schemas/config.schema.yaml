$schema: https://json-schema.org/draft/2020-12/schema
description: The configuration of a run. config/config.yaml gives the default of every key.
type: object
additionalProperties: false
properties:
  name:
    description: The run's folder under results/, in ASCII letters, digits, '_', '.' and '-'.
    type: string
    pattern: '^[A-Za-z0-9][A-Za-z0-9_.-]*\Z'
    maxLength: 100
  note:
    description: Any words about the run, for its manifest.
    type: [string, "null"]
    maxLength: 2000
  seed:
    description: The master seed.
    type: integer
    minimum: 0
    maximum: 9007199254740991
  samples:
    description: >-
      Realisations at each state point, unless the model's section says otherwise. With null they
      are 10,000, or fewer where the runs are long.
    type: [integer, "null"]
    minimum: 16
    maximum: 1000000000000
  keep_configurations:
    description: Keep raw configurations after the estimators have read them.
    type: boolean
  shard_size:
    description: Realisations in each shard. With null, shards are sized by their cost.
    type: [integer, "null"]
    minimum: 1
    maximum: 1000000000000
  max_steps:
    description: The cap on the steps of a realisation is a whole number, or auto.
    type: [integer, string]
    pattern: '^auto\Z'
    minimum: 1
    maximum: 1000000000
  pilot_runs:
    description: The most realisations in the pilot of a state point.
    type: integer
    minimum: 1
    maximum: 1000000000000
  estimators:
    description: The estimators to run.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: string}
  copula_max_dimensions:
    description: The copula runs where N times the dimension of space is at most this.
    type: integer
    minimum: 0
    maximum: 1000000000000
  structure:
    type: object
    additionalProperties: false
    properties:
      modes_per_particle:
        description: In 1D, the mode sum takes this many times N modes.
        type: integer
        minimum: 1
        maximum: 1000000000000
      q_max:
        description: In 2D, the cutoff of the mode sum, in 1/sigma.
        type: number
        exclusiveMinimum: 0
        maximum: 1000000
      bin_width:
        description: The bins of g(r), in sigma.
        type: number
        exclusiveMinimum: 0
  partitioned: &static_model
    type: object
    additionalProperties: false
    properties: &series
      n:
        description: Numbers of particles. An empty list leaves the model out.
        type: array
        uniqueItems: true
        items: {type: integer, minimum: 2, maximum: 100000}
      samples: &samples
        description: Realisations at each state point, in place of the more general setting.
        type: [integer, "null"]
        minimum: 16
        maximum: 1000000000000
      samples_by_n:
        description: Realisations for particular N.
        type: object
        propertyNames: {description: A key here is a number of particles., pattern: '^[1-9][0-9]*\Z'}
        additionalProperties: *samples
  ideal: *static_model
  shear:
    type: object
    additionalProperties: false
    properties:
      <<: *series
      gamma:
        description: Shear amplitudes.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: number, minimum: 0, maximum: 1000000000000}
      contact:
        description: Which particles of a colliding pair move.
        enum: [forward, mutual]
  randorg:
    type: object
    additionalProperties: false
    properties:
      <<: *series
      area_fraction:
        description: Area fractions, up to close packing.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: number, exclusiveMinimum: 0}
  figure_convention:
    description: The convention that Figures 3, 4, 5 and 7 draw. The tables hold both.
    enum: [paper, refined]
  figure2:
    type: object
    additionalProperties: false
    properties:
      n:
        description: Particles. Reweighting an ideal gas cannot reach more than about 10.
        type: integer
        minimum: 2
        maximum: 12
      modes:
        description: Fourier modes of the potential.
        type: integer
        minimum: 1
        maximum: 200
      samples:
        description: Ideal-gas samples to reweight.
        type: integer
        minimum: 20000
        maximum: 4000000
  bound_effort:
    description: How long the optional bound target fits and anneals.
    enum: [quick, full]
  sweep_bound:
    description: Make Figure 7 and its table in the default target too, not only in the target bound.
    type: boolean
  sample_sheet:
    description: A table of your own files, each with a control value and options.
    type: [string, "null"]
    minLength: 1
