package optimize

// A Journal holds the outcome of each costly piece of a search, in order. A search that is given
// the journal of an earlier one reads these in place of computing them, and so arrives at the same bits.
// A trial takes a few numbers for each unknown, and no Jacobian.
type Journal struct {
	// Numbers has the entries in turn, each after its length. It only grows.
	Numbers []float64
	read    int
}

// next returns the first entry that has not been read, if there is one.
func (j *Journal) next() (entry []float64, ok bool) {
	rest := j.Numbers[j.read:]
	if len(rest) == 0 {
		return nil, false
	}
	end := 1 + int(rest[0])
	j.read += end
	return rest[1:end:end], true
}

func (j *Journal) add(entry []float64) {
	j.Numbers = append(append(j.Numbers, float64(len(entry))), entry...)
	j.read = len(j.Numbers)
}

// noted returns the journal's next entry, or else computes it. compute must not call
// noted, nor change anything that the search goes by. After an error the entry is empty.
func (s *search) noted(compute func() []float64) []float64 {
	if s.err != nil {
		return nil
	}
	if s.Journal != nil {
		if entry, ok := s.Journal.next(); ok {
			return entry
		}
	}
	entry := compute()
	if s.err != nil {
		return nil
	}
	if s.Journal != nil {
		s.Journal.add(entry)
	}
	return entry
}
