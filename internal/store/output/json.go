package output

import (
	"cmp"
	"encoding/json"
	"io"
	"iter"
	"strconv"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result"
)

// JSON writes the result as one object.
func JSON(w io.Writer, r *result.Result) error {
	j := &jsonWriter{text: text{buffer{w: w}}, result: r, reader: r.NewReader()}
	j.string(`{"format": 1, "status": ` + quote(string(r.Status)) + `, "message": ` + quote(r.Message))
	j.section("notices")
	notices := r.AllNotices()
	j.list(len(notices), func(i int) { j.string(quote(notices[i])) })
	j.section("t")
	j.list(r.Rows, func(row int) { j.number(r.Time(row)) })
	if r.IsSweep() {
		j.section("members")
		j.members()
	}
	j.given()
	j.section("values")
	j.values()
	j.section("events")
	j.events()
	if r.HasStatistics() {
		j.section("statistics")
		j.statistics()
	}
	if !r.IsSingle() {
		j.section("failures")
		j.failures()
	}
	j.section("drift")
	j.named(r.Drifts())
	if len(r.Found) > 0 {
		j.section("found")
		j.named(r.Found)
	}
	j.fit(r.Fit)
	if len(r.Errors) > 0 {
		j.section("error")
		j.named(r.Errors)
	}
	j.section("stats")
	j.string("{")
	for _, c := range counts(r.Stats) {
		j.string(quote(c.name) + ": ")
		j.int(c.n)
		j.string(", ")
	}
	j.string(`"seconds": `)
	j.number(r.Seconds)
	j.string(`, "compile_seconds": `)
	j.number(r.CompileSeconds)
	j.string("}}\n")
	return cmp.Or(j.reader.Err(), j.flush())
}

type count struct {
	name string
	n    int64
}

func counts(s outcome.Stats) []count {
	return []count{{"steps", s.Steps}, {"rejected", s.Rejected}, {"evaluations", s.Evaluations}}
}

type jsonWriter struct {
	text
	result *result.Result
	reader *result.Reader
}

func quote(s string) string {
	b, _ := json.Marshal(s) // a string always can be
	return string(b)
}

func (j *jsonWriter) section(key string) { j.string(",\n \"" + key + `": `) }

func (j *jsonWriter) sequence(open, shut string, n int, item func(i int)) {
	j.string(open)
	for i := 0; i < n && j.err == nil; i++ {
		if i > 0 {
			j.string(", ")
		}
		item(i)
	}
	j.string(shut)
}

func (j *jsonWriter) list(n int, item func(i int))   { j.sequence("[", "]", n, item) }
func (j *jsonWriter) object(n int, item func(i int)) { j.sequence("{", "}", n, item) }

func (j *jsonWriter) number(x float64) {
	if linalg.IsFinite(x) {
		j.float(x)
	} else {
		j.string("null")
	}
}

func (j *jsonWriter) named(numbers []result.Named) {
	j.object(len(numbers), func(i int) {
		j.string(quote(numbers[i].Name) + ": ")
		j.number(numbers[i].Value)
	})
}

// A jsonField is a variable's key, and the nested lists that it becomes.
type jsonField struct {
	key   string
	first int
	axes  []jsonAxis
}

// A jsonAxis has count entries, stride floats apart.
type jsonAxis struct{ count, stride int }

func jsonFields(variables []result.Variable) []jsonField {
	fields, first := make([]jsonField, len(variables)), 0
	for i, v := range variables {
		lengths := v.Axes()
		if v.Complex {
			lengths = append(lengths, 2)
		}
		axes := make([]jsonAxis, len(lengths))
		// In a row the grid's axes vary fastest, and in the output slowest.
		stride := 1
		for _, span := range [2][2]int{{0, len(v.Grid)}, {len(v.Grid), len(lengths)}} {
			for k := span[1] - 1; k >= span[0]; k-- {
				axes[k] = jsonAxis{lengths[k], stride}
				stride *= lengths[k]
			}
		}
		fields[i] = jsonField{key: quote(v.Name) + ": ", first: first, axes: axes}
		first += v.Floats()
	}
	return fields
}

func (j *jsonWriter) array(axes []jsonAxis, x []float64, at int) {
	if len(axes) == 0 {
		j.number(x[at])
		return
	}
	j.list(axes[0].count, func(i int) { j.array(axes[1:], x, at+i*axes[0].stride) })
}

func (j *jsonWriter) members() {
	r := j.result
	j.object(len(r.Sweep), func(axis int) {
		f := jsonFields([]result.Variable{r.Sweep[axis].Variable})[0]
		j.string(f.key)
		j.list(r.Members(), func(member int) { j.array(f.axes, r.Swept(axis, r.Number(member)), 0) })
	})
}

func (j *jsonWriter) values() {
	r := j.result
	if r.HasStatistics() {
		j.string("{}")
		return
	}
	fields, columns := jsonFields(r.Saved), r.RowColumns()
	values := len(r.Values())
	j.object(values, func(i int) {
		j.string(fields[i].key)
		j.column(fields[i].axes, columns.Of(i))
	})
	if values < len(fields) {
		j.section("derivatives")
		variables := len(fields)/values - 1
		j.object(values, func(of int) {
			j.string(fields[of].key)
			j.object(variables, func(by int) {
				i := values + of*variables + by
				j.string(quote(r.Saved[i].By) + ": ")
				j.column(fields[i].axes, columns.Of(i))
			})
		})
	}
	j.err = cmp.Or(columns.Close(), j.err)
}

// column writes the list of a saved name's rows, and in a sweep one for each member.
func (j *jsonWriter) column(axes []jsonAxis, rows iter.Seq[[]float64]) {
	r := j.result
	opening, closing := "[", "]"
	switch {
	case r.IsSweep() && r.Members()*r.Rows == 0:
		j.list(r.Members(), func(int) { j.string("[]") })
		return
	case r.IsSweep():
		opening, closing = "[[", "]]"
	}
	j.string(opening)
	written := 0
	for x := range rows {
		switch {
		case j.err != nil:
			return
		case written == r.Rows:
			j.string("], [")
			written = 0
		case written > 0:
			j.string(", ")
		}
		if written++; x == nil {
			j.string("null")
		} else {
			j.array(axes, x, 0)
		}
	}
	j.string(closing)
}

// openRecord starts an object in a list, with its member's number in a sweep.
func (j *jsonWriter) openRecord(first *bool, member int) {
	if !*first {
		j.string(",\n  ")
	}
	*first = false
	j.string("{")
	if j.result.IsSweep() {
		j.string(`"member": `)
		j.int(int64(member))
		j.string(", ")
	}
}

func (j *jsonWriter) events() {
	r := j.result
	fields, first := jsonFields(r.Values()), true
	heads := make([]string, len(r.Events))
	for i, name := range r.Events {
		heads[i] = `"name": ` + quote(name) + `, "t": `
	}
	j.string("[")
	for member, e := range j.reader.AllEvents() {
		j.openRecord(&first, r.Number(member))
		j.string(heads[e.Index])
		j.number(e.T)
		j.string(`, "values": `)
		j.object(len(fields), func(i int) {
			j.string(fields[i].key)
			j.array(fields[i].axes, e.Values, fields[i].first)
		})
		j.string("}")
	}
	j.string("]")
}

func (j *jsonWriter) failures() {
	first := true
	j.string("[")
	for number, f := range j.reader.AllFailures() {
		member, run := j.result.Locate(number)
		if j.openRecord(&first, member); j.result.Ensemble != nil {
			j.string(`"run": ` + strconv.Itoa(run) + ", ")
		}
		j.string(`"t": `)
		j.number(f.T)
		j.string(`, "message": ` + quote(f.Error()) + "}")
	}
	j.string("]")
}
