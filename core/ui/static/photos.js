// Photos are added one shot at a time, and made small enough for a poor network before they leave the phone.
self.photosOf = (() => {
  const LONGEST_SIDE = 2000, LIGHT_ENOUGH = 400_000;
  const lists = new WeakMap();

  const reduce = async (file) => {
    try {
      const image = await createImageBitmap(file);
      const scale = Math.min(1, LONGEST_SIDE / Math.max(image.width, image.height));
      if (scale < 1 || file.size > LIGHT_ENOUGH || !/jpeg|png|webp/.test(file.type)) {
        const canvas = Object.assign(document.createElement("canvas"), { width: Math.round(image.width * scale), height: Math.round(image.height * scale) });
        const pen = Object.assign(canvas.getContext("2d"), { fillStyle: "white" });
        pen.fillRect(0, 0, canvas.width, canvas.height);
        pen.drawImage(image, 0, 0, canvas.width, canvas.height);
        const blob = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", 0.82));
        if (blob) return { name: file.name.replace(/\.\w+$/, "") + ".jpg", blob };
      }
    } catch {
      // The server will say what is wrong with it.
    }
    // A copy, since the camera's own file may be gone by the time it is sent.
    return { name: file.name, blob: new Blob([await file.arrayBuffer()], { type: file.type }) };
  };

  const setUp = (input) => {
    const strip = Object.assign(document.createElement("div"), { className: "photos" });
    let photos = [], working = Promise.resolve();
    const show = () => {
      strip.querySelectorAll("img").forEach((image) => URL.revokeObjectURL(image.src));
      strip.replaceChildren(...photos.map((photo) => {
        const button = Object.assign(document.createElement("button"), { type: "button", title: input.dataset.photos });
        button.append(Object.assign(new Image(), { src: URL.createObjectURL(photo.blob), alt: `${input.dataset.photos}: ${photo.name}` }));
        button.addEventListener("click", () => list.set(photos.filter((other) => other !== photo)));
        return button;
      }));
      // So that a form which is sent in the usual way carries them too.
      const files = new DataTransfer();
      photos.forEach(({ blob, name }) => files.items.add(new File([blob], name, { type: blob.type })));
      input.files = files.files;
    };
    const list = {
      get: () => working.then(() => photos.map((photo) => ({ ...photo, field: input.name }))),
      set: (chosen) => ((photos = chosen.filter(({ field }) => !field || field === input.name)), show()),
    };
    input.after(strip);
    input.addEventListener("cancel", show);
    input.addEventListener("change", () => {
      const files = [...input.files];
      working = working.then(async () => list.set([...photos, ...(await Promise.all(files.map(reduce)))])).catch(show);
    });
    lists.set(input, list);
    return list;
  };

  const photosOf = (form) => {
    const inputs = [...form.querySelectorAll("[data-photos]")].map((input) => lists.get(input) ?? setUp(input));
    return {
      get: async () => (await Promise.all(inputs.map((list) => list.get()))).flat(),
      set: (photos) => inputs.forEach((list) => list.set(photos)),
    };
  };
  // Files that were put in the input by a script, and are already reduced.
  photosOf.adopt = (input) => lists.get(input).set([...input.files].map((blob) => ({ name: blob.name, blob })));
  [...document.forms].forEach(photosOf);
  return photosOf;
})();
