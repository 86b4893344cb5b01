package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

// noise asks a noisy Bob about many copies of one record, each of which gets its own noise.
func noise() {
	const answers = 10_000
	measure.Heading("Noise at ε = 1, over 10,000 answers each")
	ask := func(hers, his, field string) []float64 {
		measure.Shell(fmt.Sprintf("yes %s | head -n %d | xargs cat > copies.mp", his, answers))
		return numbers(fmt.Sprintf("psica-alice --sealed --no-header --fields %s --exec 'psica-bob --noise 1 copies.mp' %s",
			field, hers))
	}

	covered, squares := 0.0, 0.0
	for row := range slices.Chunk(ask(ids(0, 40), ids(20, 40), "intersection,intersection_low,intersection_high"), 3) {
		squares += (row[0] - 20) * (row[0] - 20)
		if row[1] <= 20 && 20 <= row[2] {
			covered++
		}
	}
	measure.Figure("standard deviation of the count", math.Sqrt(squares/answers), "")
	measure.Figure("intervals that cover the true count", 100*covered/answers, "%")

	// For a record of one item the count is clamped to 0 or 1, and is her best guess.
	held, lacked := ask(ids(0, 1), ids(0, 9), "intersection"), ask(ids(0, 1), ids(1, 9), "intersection")
	for _, budget := range []int{1, 10, 100} {
		right := (majorities(held, budget) + 1 - majorities(lacked, budget)) / 2
		measure.Figure(fmt.Sprintf("guesses about one item that are right, with a budget of %d", budget), 100*right, "%")
		for _, epsilon := range []float64{1, 0.5, 0.1} {
			measure.Figure(fmt.Sprintf("  the most that she can get, by calculation, at ε = %v", epsilon),
				100*bestGuess(epsilon, budget), "%")
		}
	}
}

// majorities returns the share of runs of n votes that say 1, a tie counting half.
func majorities(votes []float64, n int) float64 {
	var outcomes []float64
	for run := range slices.Chunk(votes, n) {
		outcomes = append(outcomes, outcome(int(math.Round(mean(run)*float64(n))), n))
	}
	return mean(outcomes)
}

func outcome(yes, n int) float64 { return float64(min(max(2*yes-n, -1), 1)+1) / 2 }

// bestGuess returns how often a majority of n answers is right. Each moves the odds by
// e^ε, one way or the other, so no guess does better.
func bestGuess(epsilon float64, n int) (right float64) {
	p := 1 / (1 + math.Exp(-epsilon))
	chance := math.Pow(1-p, float64(n))
	for k := 0; k <= n; k++ {
		right += chance * outcome(k, n)
		chance *= p / (1 - p) * float64(n-k) / float64(k+1)
	}
	return right
}
