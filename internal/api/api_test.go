package api

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

const released = `package p
const Limit = 3
var Default *Point
type Kind int
type Point struct { X float64; hidden int }
func (Point) Norm() float64
type Shape interface { Area() float64 }
func Move(p Point, by ...float64) error
func Pick[T any](all []T) T { return all[0] }
func helper()
`

func describeSource(t *testing.T, text string) []string {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", text, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := (&types.Config{IgnoreFuncBodies: true}).Check("p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return describe(pkg)
}

// wantVerdict records before, and requires the verdict on after, both as it is and with update.
func wantVerdict(t *testing.T, before, after []string, want error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "record.txt")
	if err := errors.Join(os.WriteFile(path, nil, 0o644), Check(path, before, true)); err != nil {
		t.Fatal(err)
	}
	broken := errors.Is(want, ErrBroken)
	if err := Check(path, after, false); !errors.Is(err, want) || errors.Is(err, ErrBroken) != broken {
		t.Errorf("got %v, want %v", err, want)
	}
	if err := Check(path, after, true); errors.Is(err, ErrBroken) != broken {
		t.Errorf("the update gave %v", err)
	}
	if broken {
		after = before
	}
	if err := Check(path, after, false); err != nil {
		t.Errorf("after the update: %v", err)
	}
}

func TestChangesOfAPackage(t *testing.T) {
	for _, c := range []struct {
		from, to string
		want     error
	}{
		{"p Point, by", "point Point, steps", nil},
		{"hidden int", "other string", nil},
		{"helper()", "helper(int)", nil},
		{"helper", "Helper", ErrUnrecorded},
		{"hidden", "Shown", ErrUnrecorded},
		{"func helper", "func (*Point) Reset", ErrUnrecorded},
		{"Move", "move", ErrBroken},
		{"...float64", "[]float64", ErrBroken},
		{") error", ") (int, error)", ErrBroken},
		{"X float64", "X float32", ErrBroken},
		{"hidden int", "hidden []int", ErrBroken},
		{"(Point) Norm", "(*Point) Norm", ErrBroken},
		{"Area() float64", "Area() float64; Name() string", ErrBroken},
		{"Area() float64", "Area() float64; seal()", ErrBroken},
		{"= 3", "= 4", ErrBroken},
		{"Default *Point", "Default Point", ErrBroken},
		{"Kind int", "Kind string", ErrBroken},
		{"T any", "T comparable", ErrBroken},
	} {
		t.Run(c.from+" to "+c.to, func(t *testing.T) {
			if !strings.Contains(released, c.from) {
				t.Fatal("there is nothing to change")
			}
			wantVerdict(t, describeSource(t, released), describeSource(t, strings.Replace(released, c.from, c.to, 1)), c.want)
		})
	}
}

func TestChangesOfACommand(t *testing.T) {
	build := func(subcommand, flag, short, preset string) []string {
		root, sub := &cobra.Command{Use: "tool"}, &cobra.Command{Use: subcommand}
		sub.Flags().StringP(flag, short, preset, "")
		root.AddCommand(sub)
		return Command(root)
	}
	before := build("run", "output", "o", "")
	wantVerdict(t, before, build("run FILE", "output", "o", ""), nil)
	wantVerdict(t, build("run", "output", "", ""), before, ErrUnrecorded)
	wantVerdict(t, before, build("solve", "output", "o", ""), ErrBroken)
	wantVerdict(t, before, build("run", "out", "o", ""), ErrBroken)
	wantVerdict(t, before, build("run", "output", "", ""), ErrBroken)
	wantVerdict(t, before, build("run", "output", "o", "a.csv"), ErrBroken)
}

func TestLibraryIsWhatOthersCanImport(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":          "module m\n",
		"m.go":            "package m\nfunc Top() {}\n",
		"sub/s.go":        "package sub\nvar Deep bool\n",
		"internal/i/i.go": "package i\nfunc Private() {}\n",
		"cmd/c.go":        "package main\nfunc Unreachable() {}\nfunc main() {}\n",
	} {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	got, err := Library(dir)
	if want := []string{"m: Top func()", "m/sub: Deep var bool"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q and %v, want %q", got, err, want)
	}
}
