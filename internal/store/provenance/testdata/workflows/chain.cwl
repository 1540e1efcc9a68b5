cwlVersion: v1.2
class: Workflow
$namespaces: {s: "https://schema.org/"}
doc: Cleans, scores and reports.
s:license: https://spdx.org/licenses/MIT
s:author: {class: s:Organization, s:name: Example Institute}
inputs: {reads: File}
outputs: {report: {type: File, outputSource: report_step/out}}
steps:
  clean: {run: upper.cwl, in: {text: reads}, out: [out]}
  score: {run: model.cwl, in: {text: clean/out}, out: [out]}
  report_step: {run: number.cwl, in: {texts: {source: [score/out], linkMerge: merge_nested}}, out: [out]}
