cwlVersion: v1.2
class: Workflow
requirements: {ScatterFeatureRequirement: {}}
inputs: {batch: "File[]", knobs: "float[]"}
outputs:
  cleaned: {type: "File[]", outputSource: clean/out}
  scores: {type: {type: array, items: {type: array, items: File}}, outputSource: score/out}
steps:
  clean: {run: upper.cwl, scatter: text, in: {text: batch}, out: [out]}
  score:
    run: model.cwl
    scatter: [text, knob]
    scatterMethod: nested_crossproduct
    in: {text: clean/out, knob: knobs}
    out: [out]
