package gitdb

import "bytes"

// A file and a folder of one name are twins. A check of a tree's order passes
// them, since the folder sorts as if its name ended in a slash. Only names that
// begin with theirs can stand between the two.

// mayBeTwin reports whether an entry, with rest after it, could have a twin.
func mayBeTwin(e treeEntry, rest []byte) bool {
	after, _, _ := cutEntry(rest)
	return e.isDir() || len(after) > 0 && bytes.HasPrefix(after.name(), e.name())
}

// findTwins returns the name of the first twins in a tree, or nil. It leaves a
// broken entry for the differ to report.
func findTwins(tree []byte) []byte {
	var files [][]byte // those whose folder could still come, each a prefix of the next
	for {
		for len(files) == 0 && atShard(tree) {
			tree = tree[shardSize:]
		}
		e, rest, _ := cutEntry(tree)
		if len(e) == 0 {
			return nil
		}
		name := e.name()
		for len(files) > 0 && !bytes.HasPrefix(name, files[len(files)-1]) {
			files = files[:len(files)-1]
		}
		if tree = rest; !e.isDir() {
			files = append(files, name)
		} else if len(files) > 0 && len(files[len(files)-1]) == len(name) {
			return name
		}
	}
}
