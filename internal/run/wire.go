package run

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"math"

	"github.com/fmugen/fmugen/internal/run/result"
	"github.com/fmugen/fmugen/internal/run/variable"
)

// The worker sends messages: a kind, the length of the content in 8 bytes, and the content.
const (
	headerMessage = iota + 1 // JSON
	rowMessage               // the time, the words, and each text after its length
	noteMessage
	endMessage // the text of the error, if there is one

	prefixSize = 9
)

var order = binary.LittleEndian

// A sender is the worker's end. Writes to a ring cannot fail.
type sender struct {
	to      io.Writer
	message []byte
}

func (s *sender) start(kind byte) []byte { return order.AppendUint64(append(s.message[:0], kind), 0) }

func (s *sender) finish(message []byte) {
	order.PutUint64(message[1:], uint64(len(message)-prefixSize))
	_, _ = s.to.Write(message)
	s.message = message
}

func (s *sender) Begin(header result.Header) {
	content, _ := json.Marshal(header) // Its numbers are finite.
	s.finish(append(s.start(headerMessage), content...))
}

func (s *sender) Row(row *result.Row) {
	message := order.AppendUint64(s.start(rowMessage), math.Float64bits(row.Time))
	for _, word := range row.Words {
		message = order.AppendUint64(message, word)
	}
	for _, text := range row.Texts {
		message = append(order.AppendUint64(message, uint64(len(text))), text...)
	}
	s.finish(message)
}

func (s *sender) Note(text string) { s.finish(append(s.start(noteMessage), text...)) }

func (s *sender) end(err error) {
	message := s.start(endMessage)
	if err != nil {
		message = append(message, err.Error()...)
	}
	s.finish(message)
}

// An FMU can write anywhere in the worker's memory, so the receiver trusts no length.
var errGarbled = errors.New("the FMU has overwritten the memory that holds the results")

type receiver struct {
	from    *bufio.Reader
	prefix  [prefixSize]byte
	content []byte
	row     result.Row
}

// next gives io.EOF also in place of a message that was cut short.
func (r *receiver) next() (kind byte, err error) {
	if _, err = io.ReadFull(r.from, r.prefix[:]); err == nil {
		size := order.Uint64(r.prefix[1:])
		if size > math.MaxInt32 {
			return 0, errGarbled
		}
		if uint64(cap(r.content)) < size {
			r.content = make([]byte, size)
		}
		r.content = r.content[:size]
		_, err = io.ReadFull(r.from, r.content)
	}
	if err != nil && errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	}
	return r.prefix[0], err
}

func (r *receiver) header() (header result.Header, err error) {
	if json.Unmarshal(r.content, &header) != nil {
		return header, errGarbled
	}
	for _, c := range header.Columns {
		if variable.IsText(c.Type) {
			r.row.Texts = append(r.row.Texts, make([]string, c.Count)...)
		} else {
			r.row.Words = append(r.row.Words, make([]uint64, c.Count)...)
		}
	}
	return header, nil
}

func (r *receiver) readRow() (*result.Row, error) {
	rest := r.content
	if len(rest) < 8+8*len(r.row.Words) {
		return nil, errGarbled
	}
	r.row.Time, rest = math.Float64frombits(order.Uint64(rest)), rest[8:]
	for i := range r.row.Words {
		r.row.Words[i], rest = order.Uint64(rest), rest[8:]
	}
	for i := range r.row.Texts {
		if len(rest) < 8 || order.Uint64(rest) > uint64(len(rest)-8) {
			return nil, errGarbled
		}
		end := 8 + order.Uint64(rest)
		r.row.Texts[i], rest = string(rest[8:end]), rest[end:]
	}
	return &r.row, nil
}
