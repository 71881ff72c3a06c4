package vector

// LaneCount is the number of tridiagonal systems that are solved side by side.
const LaneCount = 2 * Width

// Lanes holds one value of each system.
type Lanes [LaneCount]float64

// Lower holds the factors by which a row is taken from the next one, and from the row before its lane.
type Lower struct{ Next, Side Lanes }

// Upper holds a row's reciprocal pivot, and its factors of the next unknown and of the one before its lane.
type Upper struct{ Reciprocal, Next, Side Lanes }

// Ends holds a value for the row before each lane, and one for the row after it.
type Ends struct{ Before, After Lanes }

// Cuts holds the unknowns around the lanes: the one after a lane is the one before the next.
type Cuts [LaneCount + 1]float64

// Forward substitutes down the lanes of b, which is stored row by row. It sets what must be taken from the rows at their ends.
func Forward(rows []Lower, b []float64, taken *Ends) {
	if hasAVX {
		forwardAVX(&rows[0], first(b, LaneCount*len(rows)), taken, len(rows))
		return
	}
	*taken = Ends{}
	for k := range rows {
		row, values := &rows[k], (*Lanes)(b[k*LaneCount:])
		for i := range values {
			y := values[i] - taken.After[i]
			values[i], taken.After[i], taken.Before[i] = y, float64(row.Next[i]*y), taken.Before[i]+float64(row.Side[i]*y)
		}
	}
}

// Backward substitutes up the lanes, from what [Forward] has left in b and the unknowns at their ends.
func Backward(rows []Upper, b, x []float64, cuts *Cuts) {
	if n := LaneCount * len(rows); hasAVX {
		backwardAVX(&rows[0], first(b, n), first(x, n), cuts, len(rows))
		return
	}
	next := (*Lanes)(cuts[1:])
	for k := len(rows) - 1; k >= 0; k-- {
		row, given, values := &rows[k], (*Lanes)(b[k*LaneCount:]), (*Lanes)(x[k*LaneCount:])
		for i := range values {
			values[i] = float64(row.Reciprocal[i]*given[i]) - float64(row.Side[i]*cuts[i]) - float64(row.Next[i]*next[i])
		}
		next = values
	}
}
