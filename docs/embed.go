// Package docs embeds the explorer, so that the tools can publish it anywhere.
package docs

import "embed"

// Explorer holds the page and its assets, and nothing of the manual.
//
//go:embed index.html assets
var Explorer embed.FS
