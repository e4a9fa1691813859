package result

import (
	"fmt"
	"slices"
	"strings"
)

// maxShownFloats is the size up to which a value is written in full.
const maxShownFloats = 18

// FormatRow is FormatValue for each variable of a row.
func FormatRow(variables []Variable, row []float64, digits int) []string {
	var texts []string
	for _, v := range variables {
		texts, row = append(texts, FormatValue(v, row[:v.Floats()], digits)), row[v.Floats():]
	}
	return texts
}

// FormatValue writes a small value as a formula would, and sums up a large one.
func FormatValue(v Variable, floats []float64, digits int) string {
	if v.Grid != nil || len(floats) > maxShownFloats {
		kind := "numbers"
		if v.Complex {
			kind = "complex numbers, with parts"
		}
		return fmt.Sprintf("%s %s from %.6g to %.6g", Dimensions(v.Axes()), kind, slices.Min(floats), slices.Max(floats))
	}
	if len(v.Shape) > 0 {
		inner := Variable{Shape: v.Shape[1:], Complex: v.Complex}
		parts := FormatRow(slices.Repeat([]Variable{inner}, v.Shape[0]), floats, digits)
		return "[" + strings.Join(parts, ", ") + "]"
	}
	// Adding zero turns −0 into 0.
	if v.Complex {
		return fmt.Sprintf("%.*g%+.*gj", digits, floats[0]+0, digits, floats[1]+0)
	}
	return fmt.Sprintf("%.*g", digits, floats[0]+0)
}

// Dimensions writes counts as in 200×50.
func Dimensions(counts []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(counts), "[]"), " ", "×")
}
