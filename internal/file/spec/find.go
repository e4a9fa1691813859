package spec

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/file/source"
)

// Find is the [find] table. It has either Name, Between and Zero, or Guess and exactly one of Zero, Minimize and Match.
type Find struct {
	Name, Between  *Value
	Guess, Bounds  []*Entry
	MaxRuns        *Value
	Zero, Minimize *Value
	Match, Sigma   []*Entry
}

// Unknowns returns the names that are sought, with their places.
func (f *Find) Unknowns() []*Entry {
	if f.Name != nil {
		return []*Entry{{Key: f.Name.Text, At: f.Name.At}}
	}
	return f.Guess
}

var findSchema = &schema{place: "[find]",
	keys: []string{"guess", "bounds", "max_runs", "zero", "minimize", "match", "sigma", "name", "between"},
	tables: map[string]*schema{
		"guess":  {place: "guess = { NAME = start }", limit: MaxTables},
		"bounds": {place: "bounds = { NAME = [low, high] }", limit: MaxTables},
		"match":  {place: `match = { NAME = "data" }`, limit: MaxTables},
		"sigma":  {place: "sigma = { NAME = error }", limit: MaxTables},
	}}

func (d *decoder) find(e *Entry) *Find {
	if e == nil {
		return nil
	}
	table := e.Value
	bracket, guessed := table.among([]string{"name", "between"}), table.among([]string{"guess", "bounds", "max_runs", "minimize", "match", "sigma"})
	if len(bracket) > 0 && len(guessed) > 0 {
		d.fail(guessed[0].At, fmt.Sprintf("%s does not go with %s", guessed[0].Key, bracket[0].Key),
			"In place of name and between, write guess = { a = 1 }, and bounds = { a = [0, 2] } if there are any.")
	}
	if len(bracket) > 0 {
		return &Find{
			Name:    d.word(d.required(e, "[find]", "name", `"a"`), "name"),
			Between: d.required(e, "[find]", "between", "[0, 1]"),
			Zero:    d.required(e, "[find]", "zero", `"x - 1"`),
		}
	}
	f := &Find{
		Guess: d.required(e, "[find]", "guess", "{ a = 1 }").entries(), Bounds: table.get("bounds").entries(), MaxRuns: table.get("max_runs"),
		Zero: table.get("zero"), Minimize: table.get("minimize"), Match: table.get("match").entries(), Sigma: table.get("sigma").entries(),
	}
	for _, list := range table.among([]string{"guess", "match"}) {
		if len(list.Value.entries()) == 0 {
			d.fail(list.At, list.Key+" is empty", fmt.Sprintf("Write %s.", findSchema.tables[list.Key].place))
		}
	}
	switch aims := table.among([]string{"zero", "minimize", "match"}); {
	case len(aims) == 0:
		d.fail(e.At, "[find] has no aim", `Add one of zero = "x - 1", minimize = "cost" and match = { x = "data" }.`)
	case len(aims) > 1:
		d.fail(aims[1].At, fmt.Sprintf("%s and %s are two aims", aims[0].Key, aims[1].Key),
			"Keep one of zero, minimize and match. To weigh one aim against another, add their squares in minimize.")
	case f.Match == nil && f.Sigma != nil:
		d.fail(table.entry("sigma").At, "sigma belongs to match", fmt.Sprintf("Remove it, or divide the formula %s by it.", aims[0].Key))
	}
	d.checkAmong(f.Bounds, "has bounds, but no guess", table.get("guess").keys(), "unknowns")
	d.checkAmong(f.Sigma, "has a sigma, but no data in match", table.get("match").keys(), "matched names")
	return f
}

// checkAmong records a mistake for an entry whose key is not one of the names.
func (d *decoder) checkAmong(entries []*Entry, complaint string, names []string, plural string) {
	for _, e := range entries {
		if d.err == nil && !slices.Contains(names, e.Key) {
			d.fail(e.At, source.Clip(e.Key, 40)+" "+complaint, Hint(e.Key, names, plural))
		}
	}
}

// refuseSought refuses a setting whose bare name is one that [find] varies.
func refuseSought(root *Value, setting *Entry) error {
	name, find := setting.Key, root.get("find")
	start := "find.guess." + name
	if sought := find.get("name"); sought != nil && sought.Text == name {
		start = "find.between"
	} else if find.get("guess").entry(name) == nil {
		return nil
	}
	return setting.At.Mistake(name+" is the name that [find] varies",
		fmt.Sprintf("Set %s, or switch the search off and define the name: --set find= --set define.%s=….", start, name))
}
