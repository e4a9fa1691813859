package main

import (
	"os"
	"path"
	"regexp"
	"strings"
	"testing"
)

var (
	codeSpan    = regexp.MustCompile("`[^`\n]*`")
	pageLink    = regexp.MustCompile(`\]\(([^)\s]+)\)|(?:src|href)="([^"]+)"`)
	pageHeading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

// hasAnchor reports whether a heading of the page gets that anchor on GitHub.
func hasAnchor(page, anchor string) bool {
	for _, heading := range pageHeading.FindAllStringSubmatch(fencedBlock.ReplaceAllString(page, ""), -1) {
		if strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-") == anchor {
			return true
		}
	}
	return false
}

func TestManualLinks(t *testing.T) {
	pages := manualPages(t)
	for name, page := range pages {
		prose := codeSpan.ReplaceAllString(fencedBlock.ReplaceAllString(page, ""), "")
		for _, match := range pageLink.FindAllStringSubmatch(prose, -1) {
			link := match[1] + match[2]
			if strings.Contains(link, "://") {
				continue
			}
			file, anchor, _ := strings.Cut(link, "#")
			target := name
			if file != "" {
				target = path.Join(path.Dir(name), file)
			}
			if _, err := os.Stat(path.Join(checkout, target)); err != nil || strings.HasPrefix(target, "..") {
				t.Errorf("%s links to %s, which is not in the checkout", name, link)
			} else if linked, isPage := pages[target]; isPage && anchor != "" && !hasAnchor(linked, anchor) {
				t.Errorf("%s links to %s, but there is no such heading", name, link)
			}
		}
	}
}

func TestManualListsEveryPage(t *testing.T) {
	const index = "docs/README.md"
	pages := manualPages(t)
	for name := range pages {
		if name == "README.md" || name == index {
			continue
		}
		inIndex, inDocs := strings.CutPrefix(name, "docs/")
		if !inDocs {
			inIndex = "../" + name
		}
		if !strings.Contains(pages[index], "]("+inIndex+") |") {
			t.Errorf("%s lacks a row for %s", index, name)
		}
		if _, table, _ := strings.Cut(pages["README.md"], "\n## The manual\n"); !strings.Contains(table, "]("+name+")") {
			t.Errorf("the README's table lacks %s", name)
		}
	}
}
