// Package browser_test tries the command's HTML page in Chromium. It is in the
// tools' module so that chromedp is no dependency of cartan.
package browser_test

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

const markup = `</title></script><img src=x onerror="console.log(1)"><script>console.log(2)</script>`

// This problem has a globe, a colour map and an event, and markup wherever a user can write text.
const browsed = `title = '` + markup + `'
time = [0, 3]
# </pre>` + markup + `
[state.m]
space = "sphere"
initial = [0.6, 0, 0.8]
rate = "cross([0, 0, 2], m)"
[state.u]
space = "euclidean"
grid = [8, 6]
initial = "site[0] == 2"
rate = "laplacian(u, 1)"
[event.'` + markup + `']
when = "m[0]"
[output]
samples = 31
conserve = ["m"]
`

func startBrowser(t *testing.T) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1300, 1400),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0)) // it will not start as root otherwise
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

// writePage solves the problem with the command of this checkout, and returns the page's path.
func writePage(t *testing.T) string {
	dir := t.TempDir()
	problem, page := filepath.Join(dir, "problem.toml"), filepath.Join(dir, "report.html")
	must(t, os.WriteFile(problem, []byte(browsed), 0o600))
	if out, err := exec.Command("go", "run", "-C", "../..", "./cmd/cartan", "run", problem, "-o", page).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return page
}

func TestPageInABrowser(t *testing.T) {
	path := writePage(t)
	ctx := startBrowser(t)
	address := (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()

	var mu sync.Mutex
	var complaints []string
	loaded := false
	must(t, chromedp.Do(ctx))
	must(t, chromedp.Listen(ctx, func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if e.Request.URL == address {
				loaded = true
			} else if !strings.HasPrefix(e.Request.URL, "data:") {
				complaints = append(complaints, "a request for "+e.Request.URL)
			}
		case *runtime.EventExceptionThrown:
			complaints = append(complaints, fmt.Sprintf("%+v", e.ExceptionDetails))
		case *log.EventEntryAdded:
			complaints = append(complaints, e.Entry.Text)
		case *runtime.EventConsoleAPICalled:
			complaints = append(complaints, fmt.Sprint("a call of console.", e.Type))
		}
	}))
	must(t, chromedp.Do(ctx, chromedp.Navigate(address)))
	ask := func(script string) string {
		t.Helper()
		answer, err := chromedp.Run(ctx, chromedp.Evaluate[string]("String("+script+")"))
		must(t, err)
		return answer
	}
	expect := func(script, want string) {
		t.Helper()
		if got := ask(script); got != want {
			t.Errorf("%s is %q, want %q", script, got, want)
		}
	}
	changes := func(script, how string, action chromedp.Action[chromedp.Void]) {
		t.Helper()
		before := ask(script)
		must(t, chromedp.Do(ctx, action))
		if ask(script) == before {
			t.Errorf("%s leaves %s as it was", how, script)
		}
	}

	expect(`document.querySelector("h1").textContent`, markup)
	expect(`document.querySelector("pre").textContent`, browsed)
	expect(`[document.scripts.length, document.images.length]`, "1,0")
	expect(`[...document.querySelectorAll("h2")].map(h => h.textContent)`,
		"m on its sphere,m over time,u,mean of u over time,Drift,Step sizes,Values at t = 3,Events,The problem")

	const globe, globeSlider = `document.querySelector("canvas").toDataURL()`, chromedp.CSS("canvas ~ .controls input")
	centre, err := chromedp.Run(ctx, chromedp.Evaluate[[2]float64](
		`(box => [box.x + box.width / 2, box.y + box.height / 2])(document.querySelector("canvas").getBoundingClientRect())`))
	must(t, err)
	changes(globe, "a drag", chromedp.DragAndDropXY(centre[0], centre[1], centre[0]+80, centre[1]+30))
	changes(globe, "an arrow key", chromedp.SendKeys(chromedp.CSS("canvas"), kb.ArrowLeft))
	changes(globe, "the slider", chromedp.SendKeys(globeSlider, kb.Home))
	expect(`document.querySelector("canvas ~ .controls output").textContent`, "t = 0")

	const shown = `[...document.querySelectorAll("[data-film] svg")].filter(frame => frame.checkVisibility())`
	const mapSlider, mapTime = chromedp.CSS(".frames ~ .controls input"), `document.querySelector(".frames ~ .controls output").textContent`
	expect(mapTime, "t = 3")
	changes(shown+"[0].outerHTML", "the slider", chromedp.SendKeys(mapSlider, kb.Home+kb.ArrowRight))
	expect(shown+".length", "1")
	expect(mapTime, "t = 0.1")
	must(t, chromedp.Do(ctx, chromedp.Click(chromedp.CSS(".frames ~ .controls button"))))
	_, err = chromedp.Run(ctx, chromedp.Poll[bool](mapTime+` !== "t = 0.1"`))
	must(t, err)

	mu.Lock()
	defer mu.Unlock()
	if !loaded || len(complaints) > 0 {
		t.Errorf("the browser has seen the page's own request: %v. It reports %q", loaded, complaints)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
