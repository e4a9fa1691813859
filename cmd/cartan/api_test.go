package main

import (
	"flag"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/api"
)

var updateAPI = flag.Bool("update", false, "record additions to the public interface")

func TestAPI(t *testing.T) {
	lines, err := api.Library("../..")
	if err != nil {
		t.Fatal(err)
	}
	for i, line := range lines {
		lines[i] = "package " + strings.TrimPrefix(line, "github.com/cartan/")
	}
	if err := api.Check("../../api/cartan.txt", append(lines, api.Command(newRootCommand())...), *updateAPI); err != nil {
		t.Error(err)
	}
}
