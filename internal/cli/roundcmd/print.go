package roundcmd

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/wallet/round"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// maxSkips is how many things that did not count are shown without --details.
const maxSkips = 10

// write puts the whole list on standard output, or each part in its file.
func (r *run) write(list *round.List, parts []round.Part) error {
	if r.out == "" {
		var payments []txbody.Payment
		for _, row := range list.Rows {
			payments = append(payments, row.Payment)
		}
		_, err := io.WriteString(r.stdout, r.round.CSV(payments))
		return err
	}
	if len(parts) == 0 {
		// An empty list has its file too, so that no earlier list stays under that name.
		parts = []round.Part{{CSV: r.round.CSV(nil)}}
	}
	for i, part := range parts {
		if err := atomicfile.Write(r.fileOf(i), []byte(part.CSV), 0o644); err != nil {
			return err
		}
	}
	return r.emptyFrom(len(parts))
}

// emptyFrom empties the part files that an earlier, longer list has left, from an index on.
// Their rows may now be in another part, and would then be paid twice.
func (r *run) emptyFrom(first int) error {
	for i := first; ; i++ {
		_, err := os.Stat(r.fileOf(i))
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := atomicfile.Write(r.fileOf(i), []byte(r.round.CSV(nil)), 0o644); err != nil {
			return err
		}
	}
}

// fileOf returns the file of a part. Without --out, that is the name to suggest.
func (r *run) fileOf(index int) string {
	if r.out == "" {
		return r.round.PartID(index) + ".csv"
	}
	extension := filepath.Ext(r.out)
	return strings.TrimSuffix(r.out, extension) + round.PartSuffix(index) + extension
}

// report says what the list holds, and what it leaves out.
func (r *run) report(list *round.List, parts []round.Part) {
	if r.details && len(list.Rows) > 0 {
		r.console.Say("Listed:")
		for _, row := range list.Rows {
			r.sayRow(row)
		}
	}
	if len(list.Apart) > 0 {
		r.console.Say("Listed apart, and not paid:")
		for _, row := range list.Apart {
			r.sayRow(row)
		}
	}
	r.saySkipped(list.Skipped)

	r.console.Say("The round %s, by %s, has %s: %s from %s.", r.round.Period, r.planName(),
		text.Count(len(list.Rows), "payment"), r.ledger.Amount(totalOf(parts)), r.round.Plan.Payer)
	if len(parts) > 0 {
		checksum := sha256.New()
		for _, part := range parts {
			checksum.Write([]byte(part.CSV))
		}
		r.console.Say("Its checksum, for another signer to compare, is %.8x.", checksum.Sum(nil))
	}
}

func (r *run) sayRow(row round.Row) {
	r.console.Say("  %s, %s. %s", row.To, r.ledger.Amount(row.Amount), row.Memo)
	if row.Obstacle != "" {
		r.console.Say("    Why: %s.", row.Obstacle)
	}
	if r.details {
		for _, item := range row.Items {
			r.console.Say("    %s", item)
		}
	}
}

func (r *run) saySkipped(skipped []round.Skip) {
	if len(skipped) > 0 {
		r.console.Say("Not counted:")
	}
	for i, skip := range skipped {
		if i == maxSkips && !r.details {
			r.console.Say("  and %s more, which --details shows", text.Number(len(skipped)-i))
			return
		}
		r.console.Say("  %s: %s", skip.What, skip.Why)
	}
}

// sayHowToPay gives the send line of each part that is not paid, after what its signer should know.
func (r *run) sayHowToPay(ctx context.Context, parts []round.Part, paid []bool) error {
	var due []round.Part
	var lines []string
	for i, part := range parts {
		if paid[i] {
			r.console.Say("%s has been paid, exactly as listed.", part.ID)
			continue
		}
		due = append(due, part)
		lines = append(lines, r.sendLine(r.fileOf(i), part.ID))
	}
	if len(due) == 0 {
		r.console.Say("There is nothing to pay.")
		return nil
	}
	if err := r.warnBeforePaying(ctx, totalOf(due)); err != nil {
		return err
	}
	if len(parts) > 1 {
		r.console.Say("One transfer cannot hold it, so it has %d parts, each with a file and an id.", len(parts))
	}
	if r.out == "" {
		r.console.Say("Save it with --out %s, and pay it with:", r.fileOf(0))
	} else {
		r.console.Say("Read it, and pay it with:")
	}
	for _, line := range lines {
		r.console.Say("  %s", line)
	}
	return nil
}

func (r *run) warnBeforePaying(ctx context.Context, total utxo.Amount) error {
	period := r.round.Period
	if r.ledger.Now().Before(period.End()) {
		r.console.Warn("%s is not over until %s UTC. Its id can be paid only once, so what is earned after "+
			"this list would go unpaid", period, period.End().Format(time.DateOnly+" 15:04"))
	}
	if !r.ledger.State.Policy.PaysByID() {
		r.console.Warn("this ledger does not record ids, so another clone could pay this round again; " +
			"`gitcoin propose rules=2` ends that")
	}
	balance, err := r.ledger.Balance(ctx, r.round.Plan.Payer)
	if err != nil {
		return err
	}
	if balance < total {
		r.console.Warn("%s holds %s, which is %s too little",
			r.round.Plan.Payer, r.ledger.Amount(balance), r.ledger.Amount(total-balance))
	}
	return nil
}

// sendLine names the payer even if it is a person, since an id is paid once for each payer.
func (r *run) sendLine(file, id string) string {
	line := fmt.Sprintf("gitcoin send --csv %s --id %s", shellWord(file), id)
	if fund, isFund := strings.CutPrefix(r.round.Plan.Payer, utxo.FundPrefix); isFund {
		line += " --fund " + fund
	} else {
		line += " --from " + r.round.Plan.Payer
	}
	if r.dir != "." {
		line += " --repo " + shellWord(r.dir)
	}
	return line
}

var plainWord = regexp.MustCompile(`^[\w./:@+-]+$`)

func shellWord(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// totalOf stops growing once it is past every balance, so it cannot overflow.
func totalOf(parts []round.Part) utxo.Amount {
	var total utxo.Amount
	for _, part := range parts {
		total = min(total+part.Total, utxo.MaxAmount+1)
	}
	return total
}
