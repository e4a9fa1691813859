// Package suggest finds the word that a mistyped one was meant to be.
package suggest

import "strings"

// longest is the length in bytes beyond which a word is no typing mistake.
const longest = 256

// Nearest returns the known word that is closest to word, if one is close
// enough to be worth suggesting. Letter case, and _ against -, are
// ignored. Ties go to the earlier in the alphabet, so known may be in any order.
func Nearest(word string, known []string) (string, bool) {
	if word == "" || len(word) > longest {
		return "", false
	}
	typed := fold(word)
	best, bestCost, found := "", 0, false
	for _, candidate := range known {
		if len(candidate) > longest {
			continue
		}
		cost, near := closeness(typed, fold(candidate))
		if near && (!found || cost < bestCost || cost == bestCost && candidate < best) {
			best, bestCost, found = candidate, cost, true
		}
	}
	return best, found
}

func fold(word string) []rune { return []rune(strings.ReplaceAll(strings.ToLower(word), "-", "_")) }

// closeness ranks a candidate, lowest first. It is near if about a third of
// it differs at most, or if one word abbreviates the other: tol, tolerance.
func closeness(typed, candidate []rune) (cost int, near bool) {
	shorter, longer := min(len(typed), len(candidate)), max(len(typed), len(candidate))
	edits := distance(typed, candidate)
	shared := 0
	for shared < shorter && typed[shared] == candidate[shared] {
		shared++
	}
	cost = edits*longest - shared // among equals, prefer the same beginning
	return cost, edits < longer && edits <= (longer+1)/3 || shared == shorter && shared >= 3
}

// distance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	older, previous, current := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range current {
		current[j] = j
	}
	for i := range a {
		older, previous, current = previous, current, older
		current[0] = i + 1
		for j := range b {
			replace := previous[j]
			if a[i] != b[j] {
				replace++
			}
			current[j+1] = min(replace, previous[j+1]+1, current[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				current[j+1] = min(current[j+1], older[j-1]+1)
			}
		}
	}
	return current[len(b)]
}
