package result

// A Fit is what a search from a guess has found, or its best so far if it has not converged.
type Fit struct {
	// Aim is zero, minimize or match.
	Aim       string
	Unknowns  []Unknown
	Converged bool
	// Objective is the norm of zero, the least value, or the sum of squares. It is NaN if no trial had one.
	Objective float64
	// History has the objective of each run of the search, or NaN for one that gave none.
	History []float64
	// Times are those of the rows of Data.
	Times []float64
	Data  []Data
}

// An Unknown is a name that was sought.
type Unknown struct {
	Variable
	// Uncertainty has the standard errors of Values, if a match has converged.
	Values, Uncertainty []float64
}

// Data is what a saved name was matched to.
type Data struct {
	// Saved counts in Header.Saved.
	Saved int
	// Values has the name's floats for each time, and NaN in a gap. Sigma has the same layout, or is nil.
	Values, Sigma []float64
}

// HasUncertainty reports whether the unknowns have standard errors.
func (f *Fit) HasUncertainty() bool { return f.Unknowns[0].Uncertainty != nil }

// Heading says what the values of the unknowns are.
func (f *Fit) Heading() string {
	if f.Converged {
		return "found"
	}
	return "best so far"
}

// ObjectiveName says what the objective is.
func (f *Fit) ObjectiveName() string {
	switch f.Aim {
	case "zero":
		return "norm of zero"
	case "match":
		return "sum of squares"
	}
	return "objective"
}
