# A starting point for the fuzzer.
graph [
  directed 0
  node [ id 0 label "Z&#252;rich" graphics [ x -1.5e1 ] ]
  node [ id 1 label "Zürich" ]
  node [ id 2 label "h-n3 &amp; &#x41;" ]
  node [ id 3 ]
  edge [ source 0 target 1 ]
  edge [ source 1 target 0 ]
  edge [ source 2 target 2 ]
]
