"""Event trees and their risk control options.

`scenario` is what the user writes. `unfolding` resolves its names and subtrees, `cases` turns the baseline and each
option into nodes of one `graph`, and `appraisal` and `simulation` read the answers from that graph.
"""
