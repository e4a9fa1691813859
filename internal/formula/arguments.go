package formula

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/formula/syntax"
)

// arguments returns those of a call in the function's order. An optional one
// that was passed over by a keyword is nil.
func (f function) arguments(n *syntax.Call, at place) []syntax.Node {
	positional := len(n.Args) - len(n.Keywords)
	args := slices.Clone(n.Args[:positional])
	for i, keyword := range n.Keywords {
		position, where := slices.Index(f.keywords, keyword.Name), place{at.origin, keyword.Offset}
		if position < 0 && n.Name == "load" {
			where.fail("Leave it out: headers and separators are found by themselves. Pick rows and columns by slices, as in load('file')[1:, 2].",
				"load takes no argument named %s", keyword.Name)
		}
		if position < 0 {
			where.fail("Write "+f.usage+". To compare, write ==.", "%s takes no argument named %s", n.Name, keyword.Name)
		}
		args = append(args, make([]syntax.Node, max(0, position+1-len(args)))...)
		if args[position] != nil || f.most == anyNumber && positional > 1 {
			where.fail("Write "+f.usage+".", "%s has too many arguments beside %s", n.Name, keyword.Name)
		}
		args[position] = n.Args[positional+i]
	}
	if positional > f.most || len(args) < f.least || slices.Contains(args[:f.least], nil) {
		remedy := "Write " + f.usage + "."
		if positional > max(2, f.most) {
			remedy += " A vector is one argument, in square brackets: [1, 2, 3]."
		}
		at.fail(remedy, "%s takes %s, and has %d", n.Name, f.count(), positional)
	}
	return args
}

func (f function) count() string {
	switch f.most {
	case anyNumber:
		return "at least 1 argument"
	case 1:
		return "1 argument"
	case f.least:
		return fmt.Sprintf("%d arguments", f.least)
	}
	return fmt.Sprintf("%d to %d arguments", f.least, f.most)
}

// named gives the arguments NumPy's names, in order. _ stands for one without.
func (f function) named(keywords string) function {
	f.keywords = strings.Fields(keywords)
	return f
}

// optional returns argument i, or nil if it was left out.
func optional[T any](args []T, i int) (arg T) {
	if i < len(args) {
		return args[i]
	}
	return arg
}

func (w walker) call(n *syntax.Call) *value {
	f := functions[n.Name]
	nodes := f.arguments(n, w.at(n).at)
	if f.onGrid {
		w.b.needGrid(n.Name)
		// The argument of per_site belongs to no site, and those of the others do.
		defer w.drawing(n.Name == "per_site")()
	}
	switch n.Name {
	case "load":
		path, ok := nodes[0].(*syntax.String)
		if !ok {
			w.at(nodes[0]).at.fail("Write load('file.csv').", "load takes the name of a file, in quotes")
		}
		w.at(path)
		return w.load(path.Value)
	case "per_site":
		array := w.any(nodes[0])
		return w.at(n).perSite(array)
	case "block":
		return w.block(nodes[0])
	case "concatenate":
		parts, axis := w.values(unlisted(nodes[0])), w.value(optional(nodes, 1))
		if !isBracket(nodes[0]) {
			w.at(n).at.fail("Write "+f.usage+".", "concatenate takes a list of arrays")
		}
		return w.at(n).concatenate(parts, axis)
	case "hstack", "vstack", "column_stack":
		if len(nodes) == 1 {
			nodes = unlisted(nodes[0])
		}
	case "norm":
		if kind, ok := optional(nodes, 1).(*syntax.String); ok && kind.Value == "fro" {
			nodes[1] = nil
		}
	}
	args := w.values(nodes)
	if n.NumPy && (n.Name == "min" || n.Name == "max") && len(args) == 2 && !args[0].isNumber() && args[1].isNumber() {
		args = []*value{args[0], nil, args[1]} // in np.max(A, 0) the second is the axis
	}
	return f.build(w.at(n), args)
}

// unlisted returns the items of a list that is written out, and otherwise n alone.
func unlisted(n syntax.Node) []syntax.Node {
	if list, ok := n.(*syntax.Array); ok && len(list.Elements) > 0 {
		return list.Elements
	}
	return []syntax.Node{n}
}

// block is NumPy's: it joins each inner list side by side, and these one above the other.
func (w walker) block(n syntax.Node) *value {
	lists := unlisted(n)
	if !isBracket(lists[0]) {
		parts := w.values(lists)
		return w.at(n).hstack(parts)
	}
	rows := make([]*value, len(lists))
	for i, list := range lists {
		parts := w.values(unlisted(list))
		rows[i] = w.at(list).hstack(parts)
	}
	return w.at(n).vstack(rows)
}
