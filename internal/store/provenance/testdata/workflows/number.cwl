cwlVersion: v1.2
class: CommandLineTool
baseCommand: [cat, -n]
inputs:
  texts: {type: "File[]", inputBinding: {position: 1}}
stdout: report.txt
outputs: {out: stdout}
