//go:build unix

package main

import (
	"fmt"
	"path/filepath"
	"time"

	"github.com/gitcoin/gitcoin/internal/text"
)

func format1() {
	log1, audit := small1.gitLog(), small1.audit()
	row("audit, format 1, 1,000 transfers", audit, "git log", log1, 3)
	site := small1.ours("update-ledger", "--repo", ".", "--out", filepath.Join(*dir, "site")).measure()
	row("`update-ledger`, the same", site, "git log", log1, 4)
	validate := small1.validate()
	row("resumed audit, the same, one new block", small1.resume(), "`validate-tx`", validate, 2)
	if *peer != "" {
		row("`validate-tx`, the same", validate, "Python", python("validate_tx.py", ".git/files.json", ".git/contents.json").measure(), 0.2)
		row("`update-ledger`, the same", site, "Python", python("update_ledger.py").measure(), 0)
		row("audit, the same", audit, "Python", python("validate_full.py").measure(), 1.0/57)
	}
	if !*quick {
		row("audit, format 1, 10,000 transfers", large1.audit(), "git log", large1.gitLog(), 1.5)
	}
}

func format2() {
	tenth, validate := medium.audit(), small2.validate()
	row("audit, format 2, 10,000 transfers", tenth, "signatures alone", bareSignatures(medium.count), 0)
	row("resumed audit, format 2, 1,000 coins", small2.resume(), "`validate-tx`", validate, 2)
	if *quick {
		return
	}
	audit := large2.audit()
	row("audit, format 2, 100,000 transfers", audit, "signatures alone", bareSignatures(large2.count), 3)
	row("the same", audit, "10,000 transfers", tenth, 12)
	row("resumed audit, format 2, 100,000 coins", large2.resume(), "`validate-tx`", large2.validate(), 2)
	million := wide.validate()
	row("`validate-tx`, format 2, 1,000,000 coins", million, "1,000 coins", validate, 3)
	row("resumed audit, format 2, 1,000,000 coins", wide.resume(), "`validate-tx`", million, 2)
	row("`create-tx`, warm index, 1,000,000 coins", wide.createTx(), "limit", figure{time: 2 * time.Second}, 1)
}

func slipRows() {
	row("audit, 10,000 slips", slips10k.audit(), "signatures alone", bareSignatures(slips10k.count), 0)
	packed := slips10k
	if !*quick {
		packed = slips100k
		rowUnder("audit, 100,000 slips", slips100k.audit(), "signatures alone", bareSignatures(slips100k.count), 2.5, 400)
	}
	packedRow(packed)
}

// packedRow counts the index too, which a clone makes for itself.
func packedRow(s shape) {
	pack, index := s.packed(".pack")/float64(s.count), s.packed(".idx")/float64(s.count)
	sizeRow(fmt.Sprintf("packed, for each of %s slips (%s of it is the index)", text.Number(s.count), size(index)), pack+index, "limit", 1200, 1)
}

func millionRow() {
	if *quick {
		return
	}
	audit := slips1m.audit()
	work := fmt.Sprintf("audit, 1,000,000 slips (and %d MB of mapped files)", (audit.bytes-audit.unmapped)/1e6)
	audit.bytes = audit.unmapped
	rowUnder(work, audit, "100,000 slips", slips100k.audit(), 11, 1000)
	packedRow(slips1m)
}

func registrationRows() {
	row("audit, 10,000 registrations", manyKeys.audit(), "1,000 registrations", fewKeys.audit(), 12)
}

func settleRow() {
	if !*quick {
		landing, audit := noForge.settle()
		row("`settle`, 500 slips, 100,000 coins", landing, "resumed audit of that block", audit, 3)
	}
}

func limits() {
	for _, c := range [][]string{
		{"a body of 100 MB", "next", "--body-file", ".git/huge-body"},
		{"a coin file of 100 MB", "huge-coin"},
		{"a key list of 100 MB", "huge-keys"},
		{"a pull request of a million files", "huge-pull"},
	} {
		p := small1.ours("validate-tx", append([]string{"--base", "main", "--author", login(0), "--head"}, c[1:]...)...)
		p.exit = 1
		row("refusing "+c[0], p.measure(), "limit", figure{time: time.Second}, 1)
	}
}
