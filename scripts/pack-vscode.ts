// Packs the VS Code extension: `npm run pack:vscode [-- FILE]`. A .vsix is a zip of the extension and two manifests.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { strToU8, zipSync } from "fflate";
import { shippedFile } from "../primitives/shipped.ts";
import { licences } from "./licences.ts";

const source = (file: string): string => shippedFile(`editor/vscode/${file}`);
const require = createRequire(import.meta.url);
const { version } = require("../package.json") as { version: string };
const manifest = { ...require(source("package.json")), version };
const target = process.argv[2] ?? `${manifest.name}-${version}.vsix`;

const VSIX_MANIFEST = `<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="${manifest.name}" Version="${version}" Publisher="${manifest.publisher}"/>
    <DisplayName>${manifest.displayName}</DisplayName>
    <Description xml:space="preserve">${manifest.description}</Description>
    <Properties><Property Id="Microsoft.VisualStudio.Code.Engine" Value="${manifest.engines.vscode}"/></Properties>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets><Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/></Assets>
</PackageManifest>
`;

const TYPES = { json: "application/json", cjs: "application/javascript", txt: "text/plain", vsixmanifest: "text/xml" };
const CONTENT_TYPES = `<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
${Object.entries(TYPES)
  .map(([extension, type]) => `  <Default Extension=".${extension}" ContentType="${type}"/>`)
  .join("\n")}
</Types>
`;

const { outputFiles, metafile } = await build({
  entryPoints: [source("extension.ts")],
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "node20",
  external: ["vscode"],
  minify: true,
  write: false,
  metafile: true,
});
const copied = ["language-configuration.json", "miranda.tmLanguage.json"];
const archive = zipSync({
  "extension.vsixmanifest": strToU8(VSIX_MANIFEST),
  "[Content_Types].xml": strToU8(CONTENT_TYPES),
  "extension/package.json": strToU8(JSON.stringify({ ...manifest, type: undefined }, undefined, 2)),
  "extension/extension.cjs": strToU8(outputFiles.map(({ text }) => text).join("")),
  "extension/LICENCES.txt": strToU8(licences([metafile])),
  ...Object.fromEntries(copied.map((file) => [`extension/${file}`, readFileSync(source(file))])),
});
writeFileSync(target, archive);
console.log(target);
