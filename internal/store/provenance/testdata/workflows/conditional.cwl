cwlVersion: v1.2
class: Workflow
requirements: {InlineJavascriptRequirement: {}, MultipleInputFeatureRequirement: {}}
inputs: {reads: File, deep: boolean}
outputs:
  best: {type: File, outputSource: [score/out, clean/out], pickValue: first_non_null}
  report: {type: File, outputSource: report_step/out}
steps:
  clean: {run: upper.cwl, when: $(inputs.deep), in: {text: reads, deep: deep}, out: [out]}
  score:
    run: model.cwl
    when: $(inputs.deep && "HUSH-CONDITION".length > 0)
    in: {text: {source: [clean/out, reads], pickValue: first_non_null}, deep: deep}
    out: [out]
  report_step: {run: number.cwl, in: {texts: {source: [score/out, clean/out], pickValue: all_non_null}}, out: [out]}
