// Package graph has the graph algorithms that the rest of Scrim shares: one walk and
// one union-find. It knows nothing of workflows.
package graph

// Reach returns the nodes that can be reached from starts by following next, the starts
// included. Each node comes once, in breadth-first order, and next is called once for each.
func Reach[Node comparable](starts []Node, next func(Node) []Node) []Node {
	seen := make(map[Node]bool, len(starts))
	var reached []Node
	visit := func(nodes []Node) {
		for _, node := range nodes {
			if !seen[node] {
				seen[node] = true
				reached = append(reached, node)
			}
		}
	}
	visit(starts)
	for i := 0; i < len(reached); i++ {
		visit(next(reached[i]))
	}
	return reached
}
