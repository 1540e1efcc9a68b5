cwlVersion: v1.2
class: CommandLineTool
baseCommand: [tr, a-z, A-Z]
stdin: $(inputs.text.path)
inputs:
  text: File
  notes: {type: File, default: {class: File, location: more.txt}}
stdout: upper.txt
outputs: {out: stdout}
