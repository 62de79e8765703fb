import { counted } from "@gridfold/spec";
import { X } from "lucide-react";
import { useState } from "react";
import { useLocation } from "wouter";
import { pathOf } from "../api/queries.js";
import { formatBytes, formatPercent } from "../format/quantities.js";
import { Input, Select } from "../ui/controls.js";
import { DropZone } from "../ui/drop-zone.js";
import { Card } from "../ui/page.js";
import { Notice } from "../ui/states.js";
import { Meter } from "../ui/status.js";
import { ReadingOptions } from "./reading-options.js";
import { useUpload, type Upload } from "./use-upload.js";

const MOST_LISTED = 12;

function ChosenFiles({
  files,
  onChange,
}: {
  files: File[];
  onChange: (files: File[]) => void;
}) {
  return (
    <div className="row tight">
      {files.slice(0, MOST_LISTED).map((file, index) => (
        <button
          key={index}
          type="button"
          className="toggle"
          aria-label={`Remove ${file.name}`}
          onClick={() => onChange(files.toSpliced(index, 1))}
        >
          {file.name} <X />
        </button>
      ))}
      {files.length > MOST_LISTED && (
        <span className="note">and {files.length - MOST_LISTED} more</span>
      )}
    </div>
  );
}

function StationsChoice({
  files,
  stations,
  onChange,
}: {
  files: File[];
  stations: File | undefined;
  onChange: (stations: File | undefined) => void;
}) {
  return (
    <Select
      label="List of stations"
      blank="None of these"
      hint="The file that gives each station’s position, if the readings do not."
      value={
        stations && files.includes(stations)
          ? String(files.indexOf(stations))
          : ""
      }
      options={files.map((file, index) => ({
        value: String(index),
        title: file.name,
      }))}
      onChange={(index) => onChange(index ? files[Number(index)] : undefined)}
    />
  );
}

function Sending({
  sending,
  fraction,
  stop,
  onDiscard,
}: Upload & { onDiscard: () => void }) {
  return (
    <>
      {sending.error && <Notice tone="error">{sending.error.message}</Notice>}
      {sending.isPending && <Meter label="Upload" fraction={fraction} />}
      <div className="row">
        <button className="button primary" disabled={sending.isPending}>
          Upload
        </button>
        <button
          type="button"
          className="button"
          onClick={sending.isPending ? stop : onDiscard}
        >
          {sending.isPending ? "Stop" : "Discard"}
        </button>
        <span className="note" role="status">
          {sending.isPending &&
            (fraction < 1 ? `${formatPercent(fraction)} sent` : "Importing…")}
        </span>
      </div>
    </>
  );
}

export function Uploader() {
  const [, navigate] = useLocation();
  const [files, setFiles] = useState<File[]>([]);
  const [stations, setStations] = useState<File>();
  const [name, setName] = useState("");
  const [options, setOptions] = useState("");
  const upload = useUpload();
  const { sending } = upload;
  const sent = {
    files,
    stations: files.length > 1 ? stations : undefined,
    name: name.trim(),
    options,
  };
  const choose = (chosen: File[]) => {
    if (sending.isPending) return;
    sending.reset();
    setFiles(chosen);
  };
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  return (
    <>
      <DropZone
        title="Drop files here to make a dataset"
        note="CSV, xlsx, JSON, Parquet, LIBSVM, archives, or NOAA and SMHI downloads. Several files make one table."
        onFiles={(more) => choose([...files, ...more])}
      />
      {files.length > 0 && (
        <form
          onSubmit={(event) => {
            event.preventDefault();
            sending.mutate(sent, {
              onSuccess: ({ id }) => navigate(pathOf("datasets", id)),
            });
          }}
        >
          <Card
            title="New dataset"
            note={`${counted(files.length, "file")}, ${formatBytes(bytes)}`}
          >
            <ChosenFiles files={files} onChange={choose} />
            <div className="columns narrow">
              <Input
                label="Name"
                placeholder="From the file’s name"
                value={name}
                onChange={setName}
              />
              {files.length > 1 && (
                <StationsChoice
                  files={files}
                  stations={stations}
                  onChange={setStations}
                />
              )}
              <ReadingOptions value={options} onChange={setOptions} />
            </div>
            <Sending {...upload} onDiscard={() => choose([])} />
          </Card>
        </form>
      )}
    </>
  );
}
