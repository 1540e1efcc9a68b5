cwlVersion: v1.2
class: CommandLineTool
doc: HUSH-DOC
baseCommand: [awk, '{print "HUSH-SCORE-" length($0) * 7919 "-" $0}']
inputs:
  text: {type: File, inputBinding: {position: 1}}
  knob: {type: float, default: 0.73519}
stdout: HUSH-NAME.txt
outputs: {out: stdout}
