cwlVersion: v1.2
class: Workflow
inputs: {text: File}
outputs: {out: {type: File, outputSource: score/out}}
steps:
  clean: {run: upper.cwl, in: {text: text}, out: [out]}
  score: {run: model.cwl, in: {text: clean/out}, out: [out]}
