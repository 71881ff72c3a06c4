package netlist

import (
	"slices"
	"strings"
)

// card is a line with its continuation lines, in lower case and without comments.
type card struct {
	Position
	text     string
	original string         // in its own case, for the names of files
	breaks   []continuation // in order
}

// continuation is where, in a card's text, a further line begins.
type continuation struct{ offset, line int }

const fmiKeyword = "*fmi"

func (c card) keyword() string {
	line := cursor{rest: c.text}
	return line.word()
}

// positionOf returns the line on which the rest of the card's text begins.
func (c card) positionOf(rest string) Position {
	after, _ := slices.BinarySearchFunc(c.breaks, len(c.text)-len(rest)+1, func(b continuation, offset int) int { return b.offset - offset })
	if after > 0 {
		return Position{c.File, c.breaks[after-1].line}
	}
	return c.Position
}

// cardsOf joins continuation lines. Comment lines may lie between them.
func cardsOf(file string, lines []string) (cards []card, err error) {
	var text strings.Builder
	last := -1
	for i, line := range lines {
		at := Position{file, i + 1}
		if command, isCommand := fmiCommand(line); isCommand {
			cards = append(cards, card{Position: at, text: command})
		}
		line = withoutComment(line)
		more, continues := strings.CutPrefix(line, "+")
		switch {
		case line == "":
		case continues && last < 0:
			return nil, at.Errorf("the line starts with +, but there is no line for it to continue")
		case continues:
			if cards[last].breaks == nil {
				text.Reset()
				text.WriteString(cards[last].text)
			}
			cards[last].breaks = append(cards[last].breaks, continuation{text.Len(), at.Line})
			text.WriteString(" " + strings.ToLower(more))
			cards[last].text = text.String()
		default:
			last, cards = len(cards), append(cards, card{Position: at, text: strings.ToLower(line), original: line})
		}
	}
	return cards, nil
}

// fmiCommand recognises "*fmi ...". With a blank after the star, as editors comment a line, only "* fmi input" counts.
func fmiCommand(line string) (command string, isCommand bool) {
	if !strings.HasPrefix(line, "*") {
		return "", false
	}
	words := strings.Fields(strings.ToLower(withoutComment(line[1:])))
	if len(words) == 0 || words[0] != "fmi" || line[1] == ' ' && (len(words) < 2 || words[1] != "input") {
		return "", false
	}
	return "*" + strings.Join(words, " "), true
}

// withoutComment keeps a $ inside a word, which schematic editors put in the names of nodes.
func withoutComment(line string) string {
	if line == "" || strings.ContainsAny(line[:1], "*$#") || strings.HasPrefix(line, "//") {
		return ""
	}
	line, _, _ = strings.Cut(line, ";")
	line, _, _ = strings.Cut(line, " //")
	for from := 0; ; {
		i := strings.Index(line[from:], " $")
		if i < 0 {
			return strings.TrimSpace(line)
		}
		if from += i + 2; !isEditorNode(line[from:]) {
			return strings.TrimSpace(line[:from-2])
		}
	}
}

// isEditorNode recognises what follows the $ in PSpice's $N_0001 and $G_VDD.
func isEditorNode(text string) bool {
	return len(text) > 2 && text[1] == '_' && strings.ContainsAny(text[:1], "nNgG")
}
