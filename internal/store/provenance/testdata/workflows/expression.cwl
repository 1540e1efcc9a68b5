cwlVersion: v1.2
class: Workflow
requirements: {InlineJavascriptRequirement: {}}
inputs: {reads: File}
outputs:
  size: {type: int, outputSource: measure/size}
  report: {type: File, outputSource: report_step/out}
steps:
  clean: {run: upper.cwl, in: {text: reads}, out: [out]}
  measure:
    in: {text: clean/out}
    out: [same, size]
    run:
      class: ExpressionTool
      inputs: {text: File}
      outputs: {same: File, size: int}
      expression: "$({same: inputs.text, size: inputs.text.size})"
  score: {run: model.cwl, in: {text: measure/same}, out: [out]}
  wrap:
    in: {text: score/out}
    out: [list]
    run:
      class: ExpressionTool
      inputs: {text: File}
      outputs: {list: "File[]"}
      expression: "$({list: [inputs.text]})"
  report_step: {run: number.cwl, in: {texts: wrap/list}, out: [out]}
