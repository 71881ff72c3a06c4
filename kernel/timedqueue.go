package kernel

// timedQueue is a binary heap of events by time; ties leave in the order in which they came.
// container/heap would box every entry.
type timedQueue struct {
	entries  []timedEntry
	position []int32 // by event: its index in entries, while it is there
	arrivals uint64
}

type timedEntry struct {
	when    Time
	arrival uint64
	event   int32
}

func (e *timedEntry) before(other *timedEntry) bool {
	if e.when == other.when {
		return e.arrival < other.arrival
	}
	return e.when.Before(other.when)
}

func (q *timedQueue) earliest() Time {
	if len(q.entries) == 0 {
		return Forever()
	}
	return q.entries[0].when
}

func (q *timedQueue) timeOf(event int32) Time { return q.entries[q.position[event]].when }

func (q *timedQueue) add(event int32, when Time) {
	q.position[event] = int32(len(q.entries))
	q.entries = append(q.entries, timedEntry{})
	q.move(event, when)
}

func (q *timedQueue) move(event int32, when Time) {
	q.arrivals++
	q.place(int(q.position[event]), timedEntry{when, q.arrivals, event})
}

func (q *timedQueue) postponeEarliest(when Time) {
	first := &q.entries[0]
	if first.when = when; len(q.entries) > 1 {
		q.move(first.event, when)
	}
}

func (q *timedQueue) remove(event int32) {
	last := len(q.entries) - 1
	entry := q.entries[last]
	q.entries = q.entries[:last]
	if entry.event != event {
		q.place(int(q.position[event]), entry)
	}
}

// place sifts entry up or down from the vacant index i.
func (q *timedQueue) place(i int, entry timedEntry) {
	for i > 0 && entry.before(&q.entries[(i-1)/2]) {
		q.put(i, q.entries[(i-1)/2])
		i = (i - 1) / 2
	}
	for child := 2*i + 1; child < len(q.entries); child = 2*i + 1 {
		if child+1 < len(q.entries) && q.entries[child+1].before(&q.entries[child]) {
			child++
		}
		if !q.entries[child].before(&entry) {
			break
		}
		q.put(i, q.entries[child])
		i = child
	}
	q.put(i, entry)
}

func (q *timedQueue) put(i int, entry timedEntry) {
	q.entries[i] = entry
	q.position[entry.event] = int32(i)
}
