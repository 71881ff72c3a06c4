package network

import "slices"

// wideBorder is the number of devices' unknowns from which a linear part between them may be worth keeping.
const wideBorder = 32

// kept marks the unknowns of Newton's iteration: those that devices read or write, and the linear parts
// that lie between so many of them that elimination would leave a large dense block.
func (s *System) kept() []bool {
	marks := make([]bool, len(s.unknowns))
	for _, p := range s.placements {
		for _, pair := range slices.Concat(p.controls, p.outputs) {
			marks[pair.Plus], marks[pair.Minus] = true, true
		}
	}
	if marks[Reference] = false; len(s.placements) > wideBorder/4 {
		s.keepWideParts(marks)
	}
	return marks
}

func (s *System) keepWideParts(marks []bool) {
	neighbours := make([][]Unknown, len(marks))
	read := make([]bool, len(marks)) // by a linear row; what only follows a part causes no fill
	for _, e := range s.entries {
		read[e.column] = read[e.column] || !marks[e.row]
		neighbours[e.row], neighbours[e.column] = append(neighbours[e.row], e.column), append(neighbours[e.column], e.row)
	}
	seenFrom := make([]Unknown, len(marks))
	for first := Reference + 1; int(first) < len(marks); first++ {
		if marks[first] || seenFrom[first] != Reference {
			continue
		}
		part, border := []Unknown{first}, 0
		seenFrom[first] = first
		for i := 0; i < len(part); i++ {
			for _, x := range neighbours[part[i]] {
				if seenFrom[x] == first {
					continue
				}
				if seenFrom[x] = first; !marks[x] {
					part = append(part, x)
				} else if read[x] {
					border++
				}
			}
		}
		if border > wideBorder && border*border > 8*len(part) {
			for _, x := range part {
				marks[x] = true
			}
		}
	}
}
