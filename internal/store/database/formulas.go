package database

import (
	"slices"
	"strings"
)

// A private formula need not be assigned to its output to be given away. A trigger may compare
// the two, and an INSERT matches them by position. These tests look for the computing itself.

// relatesPrivateOutput reports whether SQL names an output of a private step, and computes with
// one of that step's inputs.
func (in inspector) relatesPrivateOutput(tokens []token) bool {
	isNamed := func(it int) bool { return mentions(tokens, in.columnName(it)) }
	return slices.ContainsFunc(in.w.Privates(), func(s int) bool {
		step := &in.w.Steps[s]
		return slices.ContainsFunc(in.present(step.Outputs), isNamed) &&
			slices.ContainsFunc(in.present(step.Inputs), func(it int) bool {
				name := in.columnName(it)
				return inArithmetic(tokens, name) || inCase(tokens, name)
			})
	})
}

// computesFromAllInputs reports whether an expression does arithmetic with a constant and with
// every input of a private step, as a copy of its formula under another name would.
func (in inspector) computesFromAllInputs(tokens []token) bool {
	hasConstant := slices.ContainsFunc(tokens, func(t token) bool { return t.kind == literalToken })
	return hasConstant && slices.ContainsFunc(in.w.Privates(), func(s int) bool {
		inputs := in.present(in.w.Steps[s].Inputs)
		return !slices.ContainsFunc(inputs, func(it int) bool { return !mentions(tokens, in.columnName(it)) }) &&
			slices.ContainsFunc(inputs, func(it int) bool { return inArithmetic(tokens, in.columnName(it)) })
	})
}

func (in inspector) callsUsersFunction(tokens []token) bool {
	for i := 0; i+1 < len(tokens); i++ {
		if tokens[i+1].isSymbol("(") && slices.ContainsFunc(in.functions, tokens[i].isWord) {
			return true
		}
	}
	return false
}

// inArithmetic reports whether a name stands next to an arithmetic operator.
func inArithmetic(tokens []token, name string) bool {
	tokens = bare(tokens)
	for i := 1; i+1 < len(tokens); i++ {
		isOperator := tokens[i].kind == symbolToken && strings.Contains("+-*/%^#&", tokens[i].text)
		before := tokens[i-1]
		after := tokens[i+1]
		if isOperator && !after.isWord("TYPE") && (before.isWord(name) || after.isWord(name)) {
			return true
		}
	}
	return false
}

// inCase reports whether a CASE branches on a name.
func inCase(tokens []token, name string) bool {
	tokens = bare(tokens)
	started := false
	for i := 0; i+1 < len(tokens); i++ {
		started = started || tokens[i].isWord("CASE")
		if started && (tokens[i].isWord("CASE") || tokens[i].isWord("WHEN")) && tokens[i+1].isWord(name) {
			return true
		}
	}
	return false
}

// bare returns tokens without brackets and casts.
func bare(tokens []token) []token {
	var kept []token
	for i := 0; i < len(tokens); i++ {
		t := tokens[i]
		if t.isSymbol("::") {
			i++
		} else if !t.isSymbol("(") && !t.isSymbol(")") && !t.isWord("precision") {
			kept = append(kept, t)
		}
	}
	return kept
}

// withDynamicSQL adds the words inside the strings of a routine that may run them.
func withDynamicSQL(tokens []token) []token {
	if !mentions(tokens, "EXECUTE") {
		return tokens
	}
	all := slices.Clone(tokens)
	for _, t := range tokens {
		if t.kind == literalToken {
			all = append(all, tokenise(strings.ReplaceAll(t.text, "''", "'"))...)
		}
	}
	return all
}

// withoutSort cuts off a query's own ORDER BY, which in a live view repeats every column.
func withoutSort(tokens []token) []token {
	depth := 0
	for i, t := range tokens {
		switch {
		case t.isSymbol("("):
			depth++
		case t.isSymbol(")"):
			depth--
		case depth == 0 && t.isWord("ORDER"):
			return tokens[:i]
		}
	}
	return tokens
}
