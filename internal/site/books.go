package site

import (
	"github.com/gitcoin/gitcoin/internal/audit/books"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A booked is a row of the list of movements, from which the pages make statements.
type booked struct {
	Date    string      `json:"date"`
	Kind    books.Kind  `json:"kind"`
	From    string      `json:"from,omitempty"`
	To      string      `json:"to"`
	Amount  utxo.Amount `json:"amount"`
	Memo    string      `json:"memo,omitempty"`
	Subject string      `json:"subject,omitempty"`
	Number  int         `json:"number,omitzero"`
	// Transfer is empty for the genesis.
	Transfer string    `json:"transfer,omitempty"`
	Coin     utxo.Hash `json:"coin"`
}

// A booksIndex lets a page load the movements of some months, and no others.
type booksIndex struct {
	Months []bookedMonth `json:"months"` // oldest first
	Notes  []bookedNote  `json:"notes"`
}

// A bookedMonth has the movements from the place First up to End.
type bookedMonth struct {
	Month string `json:"month"`
	First int    `json:"first"`
	End   int    `json:"end"`
}

// A bookedNote is a [books.Note], with days for its times.
type bookedNote struct {
	First string `json:"first"`
	Last  string `json:"last"`
	Text  string `json:"text"`
}

// writeBooks writes the list of movements, and its index.
func writeBooks(out *output, b *books.Books) list {
	var index booksIndex
	for place, m := range b.Movements {
		month := m.Month()
		if n := len(index.Months); n == 0 || index.Months[n-1].Month != month {
			index.Months = append(index.Months, bookedMonth{Month: month, First: place})
		}
		index.Months[len(index.Months)-1].End = place + 1
	}
	for _, note := range b.Notes {
		index.Notes = append(index.Notes, bookedNote{First: books.Day(note.First), Last: books.Day(note.Last), Text: note.Text})
	}
	out.shard("books", index)

	return writeList(out, "movements", len(b.Movements), func(place int) booked {
		m := b.Movements[place]
		return booked{
			Date:     books.Day(m.Time),
			Kind:     m.Kind,
			From:     m.From,
			To:       m.To,
			Amount:   m.Amount,
			Memo:     m.Memo,
			Subject:  m.Subject,
			Number:   m.Number,
			Transfer: m.Reference(),
			Coin:     m.Coin,
		}
	})
}
