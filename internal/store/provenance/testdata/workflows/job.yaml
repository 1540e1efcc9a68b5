reads: {class: File, location: reads.txt}
batch: [{class: File, location: reads.txt}, {class: File, location: more.txt}]
knobs: [0.25, 0.5]
deep: true
site: north
token: tok_made_up_0000000001
