package learn

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/scrim/scrim/internal/model/value"
)

// A Feature is one input of the learners: either a number or a category for each row.
type Feature struct {
	source     int       // the caller's name for the column that it was made from
	numbers    []float64 // NaN where the number is missing; nil for a category
	codes      []uint8   // 0 for the commonest category
	categories int
}

const (
	maxCategories = 250 // the rarer ones share a code
	// A column with more distinct texts than this is also taken as free text.
	fewTexts = 24
	maxWords = 24
)

// Features turns a column of cells into features. Numbers are used as they are. Anything else is
// a category, and free text also gives its length, its place in sorted order and its common words.
// A column that does not vary gives none.
func Features(source int, cells []value.Value) []Feature {
	numbers := make([]float64, len(cells))
	counts := map[value.Value]int{} // of the cells that are not numbers
	for row, cell := range cells {
		numbers[row] = cell.Float()
		if cell.Kind() != value.Number {
			numbers[row] = math.NaN()
			counts[cell]++
		}
	}
	features := Numbers(source, numbers)
	if len(counts) == 0 || len(counts) == 1 && features != nil {
		return features
	}
	features = append(features, categoryFeature(source, cells, counts)...)
	if len(counts) > fewTexts {
		features = append(features, textFeatures(source, cells, counts)...)
	}
	return features
}

// Numbers returns the feature of a column of numbers, with NaN for a missing one. A column that
// does not vary gives none.
func Numbers(source int, numbers []float64) []Feature {
	if !slices.ContainsFunc(numbers, func(x float64) bool { return cmp.Compare(x, numbers[0]) != 0 }) {
		return nil
	}
	return []Feature{{source: source, numbers: numbers}}
}

func categoryFeature(source int, cells []value.Value, counts map[value.Value]int) []Feature {
	common := commonest(counts, 2, maxCategories, value.Value.String)
	codeOf := map[value.Value]uint8{}
	for code, cell := range common {
		codeOf[cell] = uint8(code)
	}
	f := Feature{source: source, codes: make([]uint8, len(cells)), categories: len(common) + 1}
	for row, cell := range cells {
		code, ok := codeOf[cell]
		if !ok {
			code = uint8(len(common))
		}
		f.codes[row] = code
	}
	if slices.Max(f.codes) == 0 {
		return nil
	}
	return []Feature{f}
}

// commonest returns the keys that were counted at least minCount times, commonest first, up to a limit.
func commonest[Key comparable](counts map[Key]int, minCount, limit int, spell func(Key) string) []Key {
	keys := slices.DeleteFunc(slices.Collect(maps.Keys(counts)), func(key Key) bool { return counts[key] < minCount })
	slices.SortFunc(keys, func(a, b Key) int {
		return cmp.Or(counts[b]-counts[a], strings.Compare(spell(a), spell(b)))
	})
	return keys[:min(len(keys), limit)]
}

// textFeatures describes free text. The sorted order is what matters of a date or a postcode.
func textFeatures(source int, cells []value.Value, counts map[value.Value]int) []Feature {
	var sorted []string
	wordsOf := map[value.Value][]string{}
	wordCounts := map[string]int{}
	for cell, count := range counts {
		sorted = append(sorted, cell.String())
		words := distinctWords(cell.String())
		if len(words) > 1 {
			for _, word := range words {
				wordCounts[word] += count
			}
		}
		wordsOf[cell] = words
	}
	slices.Sort(sorted)
	places := make([]float64, len(cells))
	lengths := make([]float64, len(cells))
	for row, cell := range cells {
		place, _ := slices.BinarySearch(sorted, cell.String())
		places[row] = float64(place)
		lengths[row] = float64(len(cell.String()))
	}
	features := slices.Concat(Numbers(source, places), Numbers(source, lengths))
	minCount := max(len(cells)/100, 5)
	for _, word := range commonest(wordCounts, minCount, maxWords, func(word string) string { return word }) {
		f := Feature{source: source, codes: make([]uint8, len(cells)), categories: 2}
		for row, cell := range cells {
			if slices.Contains(wordsOf[cell], word) {
				f.codes[row] = 1
			}
		}
		features = append(features, f)
	}
	return features
}

// distinctWords returns the words at the start of a text, in lower case.
func distinctWords(text string) []string {
	const longest = 1000
	words := strings.FieldsFunc(strings.ToLower(text[:min(len(text), longest)]), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	slices.Sort(words)
	return slices.Compact(words)
}
