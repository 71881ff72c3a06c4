package kernel

import "slices"

// Exact lists can have inputs × outputs entries, and take as long to find. These bounds keep the cost linear.
const (
	// fewInputs is the length up to which a list is always exact.
	fewInputs = 32
	// The searches for longer lists may take so many steps, and so many more for each node and edge.
	searchSteps, searchStepsPerItem = 1 << 22, 8
)

// Dependencies returns, for each output and local variable, the inputs that can change it with no time
// passing, and those that can change its value at the start. The lists may hold too many, never too few:
// where thousands of variables depend on many inputs each, most of them get all inputs. The caller must not change the lists.
func (s *Sim) Dependencies() (direct, initial map[*Variable][]*Variable) {
	return s.directFlow().dependencies(), s.initialFlow().dependencies()
}

func (f *flow) dependencies() map[*Variable][]*Variable {
	inputs := slices.Clip(f.sim.inputs())
	var shown []*Variable
	for _, role := range []Role{Output, Local} { // Outputs first, while the steps last.
		for _, v := range f.sim.variables {
			if v.Role == role {
				shown = append(shown, v)
			}
		}
	}
	lists, crowded := f.listFew(inputs, shown)
	if len(crowded) == 0 {
		return lists
	}
	f.reverse()
	inputsAt, limit := f.byNode(inputs), f.work+searchSteps+searchStepsPerItem*f.size()
	for _, v := range crowded {
		if f.work > limit {
			lists[v] = inputs
			continue
		}
		var found []int
		f.search(f.nodesOf(v), func(node int) bool {
			found = append(found, inputsAt[node]...)
			return true
		})
		slices.Sort(found)
		for _, i := range slices.Compact(found) {
			lists[v] = append(lists[v], inputs[i])
		}
	}
	return lists
}

// listFew searches from each input, but not past a node that more than fewInputs have reached, as they have all nodes behind it.
// The lists of the variables at such nodes are incomplete, and those are returned as crowded.
func (f *flow) listFew(inputs, shown []*Variable) (lists map[*Variable][]*Variable, crowded []*Variable) {
	shownAt, visitors, found := f.byNode(shown), make([]uint8, len(f.newest)), make([][]*Variable, len(shown))
	isCrowded := func(node int) bool { return visitors[node] > fewInputs }
	for _, input := range inputs {
		f.search(f.nodesOf(input), func(node int) bool {
			if isCrowded(node) {
				return false
			}
			visitors[node]++
			for _, i := range shownAt[node] {
				if list := found[i]; len(list) == 0 || list[len(list)-1] != input {
					found[i] = append(list, input)
				}
			}
			return true
		})
	}
	lists = map[*Variable][]*Variable{}
	for i, v := range shown {
		if slices.ContainsFunc(f.nodesOf(v), isCrowded) {
			crowded = append(crowded, v)
		} else if found[i] != nil {
			lists[v] = found[i]
		}
	}
	return lists, crowded
}

// byNode returns, for each node, the positions of the variables that lie there.
func (f *flow) byNode(variables []*Variable) [][]int {
	positions := make([][]int, len(f.newest))
	for i, v := range variables {
		for _, node := range f.nodesOf(v) {
			positions[node] = append(positions[node], i)
		}
	}
	return positions
}
