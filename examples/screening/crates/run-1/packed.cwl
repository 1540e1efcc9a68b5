cwlVersion: v1.2
$graph:
  - id: "#main"
    class: Workflow
    inputs:
      reads: File
      site: {type: {type: enum, symbols: [north, south, east]}}
      urgent: boolean
    outputs:
      report: {type: File, outputSource: summarise/report}
      total: {type: File, outputSource: count/total}
      courier: {type: boolean, outputSource: dispatch/courier}
    steps:
      clean: {run: "#upper.cwl", in: {text: reads}, out: [cleaned]}
      count: {run: "#lines.cwl", in: {text: clean/cleaned}, out: [total]}
      classify:
        run: "#motif-model.cwl"
        in: {sequences: clean/cleaned, motif: {default: GATTACA}}
        out: [calls]
      summarise: {run: "#tally.cwl", in: {calls: classify/calls}, out: [report]}
      triage: {run: "#priority.cwl", in: {site: site, urgent: urgent}, out: [tier]}
      dispatch: {run: "#courier.cwl", in: {tier: triage/tier}, out: [courier]}

  - id: "#upper.cwl"
    class: CommandLineTool
    baseCommand: [tr, a-z, A-Z]
    stdin: $(inputs.text.path)
    inputs: {text: File}
    outputs: {cleaned: stdout}

  - id: "#lines.cwl"
    class: CommandLineTool
    baseCommand: [wc, -l]
    stdin: $(inputs.text.path)
    inputs: {text: File}
    outputs: {total: stdout}

  - id: "#motif-model.cwl"
    class: CommandLineTool
    baseCommand: [motif-model, --weights, trade-secret.bin]
    inputs:
      motif: {type: string, inputBinding: {prefix: --motif}}
      sequences: {type: File, inputBinding: {position: 1}}
    outputs: {calls: stdout}

  - id: "#tally.cwl"
    class: CommandLineTool
    baseCommand: [grep, -n, positive]
    stdin: $(inputs.calls.path)
    inputs: {calls: File}
    outputs: {report: stdout}

  - id: "#priority.cwl"
    class: ExpressionTool
    requirements: {InlineJavascriptRequirement: {}}
    expression: '$({tier: inputs.urgent ? "first" : inputs.site == "east" ? "second" : "third"})'
    inputs:
      site: {type: {type: enum, symbols: [north, south, east]}}
      urgent: boolean
    outputs:
      tier: {type: {type: enum, symbols: [first, second, third]}}

  - id: "#courier.cwl"
    class: ExpressionTool
    requirements: {InlineJavascriptRequirement: {}}
    expression: '$({courier: inputs.tier == "first"})'
    inputs:
      tier: {type: {type: enum, symbols: [first, second, third]}}
    outputs: {courier: boolean}
