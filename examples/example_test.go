package examples_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cartan/cartan/examples"
	"github.com/cartan/cartan/problem"
)

func ExampleText() {
	text, _ := examples.Text("rigid-body")
	p, err := problem.Parse("rigid-body", []byte(text), "time=[0, 10]")
	if err != nil {
		log.Fatal(err)
	}
	r, err := p.Run(context.Background(), problem.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close() //nolint:errcheck // only read

	fmt.Println(r.Status, r.Drift["energy"] < 1e-8)
	// Output: done true
}
