package api

import (
	"encoding/json"
	"fmt"
	"go/importer"
	"go/token"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// A listing is what go list says of a package.
type listing struct {
	ImportPath, Name, Dir, Export string
	GoFiles                       []string
}

func list(dir string, args ...string) ([]listing, error) {
	var complaint strings.Builder
	cmd := exec.Command("go", append([]string{"list", "-json=ImportPath,Name,Dir,Export,GoFiles"}, args...)...)
	cmd.Dir, cmd.Stderr = dir, &complaint
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w\n%s", err, complaint.String())
	}
	var all []listing
	for decoder := json.NewDecoder(strings.NewReader(string(out))); decoder.More(); {
		var p listing
		if err := decoder.Decode(&p); err != nil {
			return nil, err
		}
		all = append(all, p)
	}
	return all, nil
}

// Library describes every package of the module in dir that others can import.
func Library(dir string) ([]string, error) {
	all, err := list(dir, "./...")
	if err != nil {
		return nil, err
	}
	var public []string
	for _, p := range all {
		if p.Name == "main" || len(p.GoFiles) == 0 || slices.Contains(strings.Split(p.ImportPath, "/"), "internal") {
			continue
		}
		// go test caches a result until a file that the test itself looked at changes.
		if _, err := os.ReadDir(p.Dir); err != nil {
			return nil, err
		}
		public = append(public, p.ImportPath)
	}
	compiled, err := list(dir, append([]string{"-export"}, public...)...)
	if err != nil {
		return nil, err
	}
	var lines []string
	for _, p := range compiled {
		open := func(string) (io.ReadCloser, error) { return os.Open(p.Export) }
		pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", open).Import(p.ImportPath)
		if err != nil {
			return nil, err
		}
		lines = append(lines, describe(pkg)...)
	}
	return lines, nil
}
