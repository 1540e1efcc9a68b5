cwlVersion: v1.2
class: Workflow
requirements: {ScatterFeatureRequirement: {}, SubworkflowFeatureRequirement: {}}
inputs: {batch: "File[]"}
outputs:
  scores: {type: "File[]", outputSource: each/out}
  report: {type: File, outputSource: report_step/out}
steps:
  each: {run: inner.cwl, scatter: text, in: {text: batch}, out: [out]}
  report_step: {run: number.cwl, in: {texts: each/out}, out: [out]}
