import assert from "node:assert/strict";

import { story } from "../support/story";

const euros = (cents: bigint) =>
  `€${(cents / 100n).toLocaleString("en")}.${String(cents % 100n).padStart(2, "0")}`;
const total = (rows: { totalCents?: string }[]) =>
  rows.reduce((sum, row) => sum + BigInt(row.totalCents ?? 0), 0n);

story(
  "finance reads the revenue and the settlement, and closes days",
  async ({ as, api: connect }) => {
    const api = await connect();
    const period = { fromDate: "2024-03-04", throughDate: "2024-03-06" };
    const { revenue } = await api.call<{ revenue: object[] }>("BooksService/ListRevenue", period);
    const { operators } = await api.call<{ operators: object[] }>(
      "BooksService/GetSettlement",
      period,
    );
    const query = `?from=${period.fromDate}&through=${period.throughDate}`;

    const fay = await as("fay", `/finance/revenue${query}`);
    await fay.sees(`Revenue${euros(total(revenue))}`);
    await fay.sees("Wed 6 Mar", fay.panel("By day"));

    await fay.page.getByRole("link", { name: "Closing days" }).click();
    await fay.button("Close days").click();
    await fay.sees(/Earned in the days to close€/, fay.dialog);
    await fay.inspect("close");
    await fay.confirm("Close through 6 Mar 2024", "closed through 6 Mar 2024");
    await fay.sees("Every day that has ended is closed");

    await fay.go(`/finance/settlement${query}`);
    await fay.sees("Final");
    await fay.sees(euros(total(operators)), fay.page.getByRole("row", { name: /^Total/ }));
    const csv = await fay.download(fay.button("Download CSV"));
    assert.match(csv, /^operator,fares,/);
    assert.equal(csv.trim().split("\r\n").length, operators.length + 1);
  },
);

const statusReport = (messageId: string, reference: string) => `<?xml version="1.0"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.002.001.10"><CstmrPmtStsRpt>
<GrpHdr><MsgId>invented-1</MsgId><CreDtTm>2024-03-07T09:00:00</CreDtTm></GrpHdr>
<OrgnlGrpInfAndSts><OrgnlMsgId>${messageId}</OrgnlMsgId><OrgnlMsgNmId>pain.001.001.09</OrgnlMsgNmId></OrgnlGrpInfAndSts>
<OrgnlPmtInfAndSts><OrgnlPmtInfId>${messageId}</OrgnlPmtInfId><TxInfAndSts>
<OrgnlEndToEndId>${reference}</OrgnlEndToEndId><TxSts>RJCT</TxSts><StsRsnInf><Rsn><Cd>AC04</Cd></Rsn></StsRsnInf>
</TxInfAndSts></OrgnlPmtInfAndSts></CstmrPmtStsRpt></Document>`;

story(
  "finance makes batches, takes a file to the bank and reads the bank's answer",
  async ({ as, api }) => {
    const batchCount = async () =>
      (await (await api()).call<{ batches: object[] }>("PaymentService/ListBankBatches")).batches
        .length;
    const before = await batchCount();
    const fay = await as("fay", "/finance/batches");
    const { dialog, page } = fay;
    await fay.sees(/Ready to pay out€/);
    const ready = await page.locator(".stat-value").first().innerText();
    await fay.button("New batch").click();
    await dialog.getByLabel("Name on our account").fill("Invented Transit");
    await dialog.getByLabel("Our IBAN").fill("NL91ABNA0417164300");
    await fay.sees(/Payouts€.*payments?, on/, dialog);
    const amount = await dialog.locator(".stat-value").innerText();
    assert.equal(amount, ready);
    await fay.inspect("new-batch");
    assert.equal(await batchCount(), before);
    await fay.confirm(`Make a batch of ${amount}`, `Batch ${before + 1} is made`);
    assert.equal(await batchCount(), before + 1);

    const xml = await fay.download(fay.button("Download the file"));
    const element = (name: string) => new RegExp(`<${name}>(.*?)<`).exec(xml)?.[1] ?? "";
    assert.equal(element("CtrlSum"), amount.replace(/[€,]/g, ""));

    await fay.go("/finance/batches");
    const buffer = Buffer.from(statusReport(element("MsgId"), element("EndToEndId")));
    await page
      .getByLabel("Read a bank file")
      .setInputFiles({ name: "answer.xml", mimeType: "text/xml", buffer });
    await fay.sees(/Returned€[\d.]+1 payment/, dialog);
    await fay.inspect("bank-file");
    await fay.confirm("Book it", "The file is booked");
    await page.getByRole("link", { name: `Batch ${before + 1}` }).click();
    await fay.sees("Returned AC04");

    await fay.button("Cancel the batch").click();
    await dialog.getByRole("checkbox").check();
    await fay.confirm("Cancel the batch", "The batch is cancelled");

    await fay.go("/finance/batches");
    await fay.button("New batch").click();
    await dialog.getByLabel("Kind").selectOption({ label: "Direct debits" });
    await dialog.getByLabel("Our creditor identifier").fill("DE98ZZZ09999999999");
    await fay.confirm(/^Make a batch of €/, `Batch ${before + 2} is made`);
    await fay.button("Mark as collected").click();
    await fay.sees("Its execution date has not come yet", dialog);
    await fay.confirm("Mark as collected", "The batch is settled");
  },
);
