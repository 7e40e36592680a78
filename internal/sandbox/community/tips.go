package community

import "context"

// Tip comments "/tip" and some words, such as "@bob 50", on an issue or a pull request.
func (c *Community) Tip(ctx context.Context, m *Member, number int, words string) error {
	return m.Client.Comment(ctx, number, "/tip "+words)
}
