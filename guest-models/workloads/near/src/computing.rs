//! Work that makes no call. The benchmark also compiles this file natively, as its baseline.

/// The rows and the columns of a matrix.
const SIZE: usize = 64;
/// The instructions in one step of the processor.
pub const INSTRUCTIONS: u32 = 10_000;

type Matrix = [[f64; SIZE]; SIZE];

/// Multiplies two matrices again and again, and feeds one element back.
pub struct Product {
    left: Box<Matrix>,
    right: Box<Matrix>,
    product: Box<Matrix>,
}

impl Default for Product {
    fn default() -> Self {
        let matrix = |element: fn(usize, usize) -> f64| {
            Box::new(std::array::from_fn(|row| std::array::from_fn(|column| element(row, column))))
        };
        Self {
            left: matrix(|row, column| (row + 2 * column) as f64 / 200.0),
            right: matrix(|row, column| 1.0 / (SIZE + row + column) as f64),
            product: matrix(|_, _| 0.0),
        }
    }
}

impl Product {
    pub fn step(&mut self) -> f64 {
        for (sums, left) in self.product.iter_mut().zip(&*self.left) {
            sums.fill(0.0);
            for (factor, right) in left.iter().zip(&*self.right) {
                for (sum, element) in sums.iter_mut().zip(right) {
                    *sum += factor * element;
                }
            }
        }
        self.left[0][0] = self.product[0][1];
        self.left[0][0]
    }
}

/// What the emulated processor can do. The numbers are registers, but for a constant or a place in the program.
#[derive(Clone, Copy)]
enum Instruction {
    AddConstant(u8, u32),
    Add(u8, u8),
    Xor(u8, u8),
    Multiply(u8, u8),
    Rotate(u8, u32),
    Load(u8, u8),
    Store(u8, u8),
    JumpIfOdd(u8, usize),
    Jump(usize),
}

/// An interpreter whose program keeps mixing its memory.
pub struct Processor {
    program: Vec<Instruction>,
    counter: usize,
    registers: [u32; 256],
    memory: Vec<u32>,
}

impl Default for Processor {
    fn default() -> Self {
        use Instruction::*;
        let program = vec![
            AddConstant(0, 1),
            Load(1, 0),
            Add(2, 1),
            AddConstant(3, 0x9e37_79b9),
            Xor(2, 3),
            JumpIfOdd(0, 8),
            Multiply(2, 3),
            Rotate(2, 13),
            Store(2, 0),
            Jump(0),
        ];
        Self { program, counter: 0, registers: [0; 256], memory: vec![0; 1024] }
    }
}

impl Processor {
    pub fn step(&mut self) -> f64 {
        for _ in 0..INSTRUCTIONS {
            let instruction = self.program[self.counter];
            self.counter += 1;
            self.execute(instruction);
        }
        self.registers[2].into()
    }

    #[inline]
    fn execute(&mut self, instruction: Instruction) {
        let read = |register: u8| self.registers[usize::from(register)];
        let address = |register: u8| read(register) as usize % 1024;
        let (target, value) = match instruction {
            Instruction::AddConstant(target, constant) => (target, read(target).wrapping_add(constant)),
            Instruction::Add(target, other) => (target, read(target).wrapping_add(read(other))),
            Instruction::Xor(target, other) => (target, read(target) ^ read(other)),
            Instruction::Multiply(target, other) => (target, read(target).wrapping_mul(read(other))),
            Instruction::Rotate(target, bits) => (target, read(target).rotate_left(bits)),
            Instruction::Load(target, from) => (target, self.memory[address(from)]),
            Instruction::Store(source, to) => return self.memory[address(to)] = read(source),
            Instruction::JumpIfOdd(source, _) if read(source) % 2 == 0 => return,
            Instruction::JumpIfOdd(_, place) | Instruction::Jump(place) => return self.counter = place,
        };
        self.registers[usize::from(target)] = value;
    }
}
