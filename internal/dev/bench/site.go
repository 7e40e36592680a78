//go:build unix

package main

import (
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/text"
)

func siteRows() {
	s := slips100k
	if *quick {
		s = slips10k
	}
	out := filepath.Join(*dir, "site-of-slips")
	defer os.RemoveAll(out)
	publish := func(rev string) process { return s.ours("update-ledger", "--repo", ".", "--rev", rev, "--out", out) }
	fresh, next := publish("main"), publish("later")
	fresh.before = func() { check(os.RemoveAll(out)) }
	rebuild := fresh.measure()
	rowUnder("`update-ledger`, "+text.Number(s.count)+" slips", rebuild, "the audit", s.audit(), 1.5, 500)
	sizeRow("its site, for each slip", float64(folderSize(out))/float64(s.count), "limit", 1500, 1)
	row("`update-ledger`, one more block, over that site", next.run(), "a rebuild", rebuild, 0.1)
}

// folderSize adds up the lengths of files, as an archive for Pages does.
func folderSize(dir string) (bytes int64) {
	check(filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			bytes += must(entry.Info()).Size()
		}
		return err
	}))
	return bytes
}
