const NAME = "tapledger";

export const Brand = () => <span class="brand">{NAME}</span>;
