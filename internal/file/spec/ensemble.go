package spec

import "github.com/cartan/cartan/internal/file/source"

// Ensemble is the [ensemble] table.
type Ensemble struct {
	At              source.Pos
	Runs, Quantiles *Value
	// Statistics says that only statistics over the runs are kept. Quantiles imply it.
	Statistics bool
	// Name is what formulas and outputs call the number of a run: run, with an underscore
	// added for as long as the file has a name of its own that is spelt so.
	Name string
}

var ensembleSchema = &schema{place: "[ensemble]", keys: []string{"runs", "statistics", "quantiles"}}

func (d *decoder) ensemble(e *Entry) *Ensemble {
	if e == nil {
		return nil
	}
	statistics := e.Value.get("statistics")
	ensemble := &Ensemble{
		At: e.At, Runs: d.required(e, "[ensemble]", "runs", "1000"), Quantiles: e.Value.get("quantiles"),
		Statistics: d.flag(statistics, "statistics"), Name: "run",
	}
	if ensemble.Quantiles != nil {
		if statistics != nil && !ensemble.Statistics {
			d.fail(statistics.At, "quantiles are statistics, so statistics cannot be false", "Remove one of the two keys.")
		}
		ensemble.Statistics = true
	}
	return ensemble
}
